import { toHex, toUtf8 } from "../kernel/bytes.ts";
import { fingerprint } from "../kernel/fingerprint.ts";

const MAX_PART_LENGTH = 120;
const MAX_DEPTH = 6;

function escapePart(part: string): string {
  const escaped = part.replace(/[^\w.,+=@ ()-]|^\.|[. ]$/gu, (character) =>
    toHex(toUtf8(character)).toUpperCase().replace(/../g, "%$&"),
  );
  return escaped.length > MAX_PART_LENGTH ? `${escaped.slice(0, 100)}~${fingerprint(part)}` : escaped || "%";
}

/**
 * Where each file of an emulated disk goes in a record. No name can leave its node's folder or land
 * on another, even on a file system that ignores letter case.
 */
export function diskPaths(files: readonly string[]): Map<string, string[]> {
  const lowerNames = new Set(files.map((file) => file.toLowerCase()));
  const taken = new Set<string>();
  const paths = new Map<string, string[]>();
  for (const file of [...files].sort()) {
    const parts = file.split("/");
    const underAFile = parts.some(
      (_, depth) => depth > 0 && lowerNames.has(parts.slice(0, depth).join("/").toLowerCase()),
    );
    const path = (underAFile || parts.length > MAX_DEPTH ? [file] : parts).map(escapePart);
    if (taken.has(path.join("/").toLowerCase())) path.push(`${path.pop()}~${fingerprint(file)}`);
    taken.add(path.join("/").toLowerCase());
    paths.set(file, path);
  }
  return paths;
}
