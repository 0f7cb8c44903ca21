import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";

/** By path within a folder. */
export type Files = Map<string, string | Uint8Array>;

function modeOf(file: string): number {
  if (/^secrets\/|\.env$|-key\.pem$/.test(file)) return 0o600;
  return file.endsWith(".sh") ? 0o755 : 0o644;
}

export const envFile = (fields: Readonly<Record<string, string>>) =>
  Object.entries(fields)
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");

export function writeFolder(folder: string, files: Files): void {
  for (const [file, content] of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content, { mode: modeOf(file), flag: "wx" });
  }
}

/** A folder with anything in it is refused. */
export function writeDeployment(out: string, what: string, files: Files): void {
  try {
    mkdirSync(out, { recursive: true });
    if (readdirSync(out).length > 0)
      throw new Error("it is not empty, and may hold a running lab's secrets; choose another folder");
    writeFolder(out, files);
  } catch (error) {
    throw new InputError(`cannot write ${what} in ${out}: ${messageOf(error)}`);
  }
}
