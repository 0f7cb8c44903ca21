import { chmodSync, cpSync, existsSync, lstatSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../shared/kernel/errors.ts";
import { makeFolder, writing } from "../../shared/process/writing.ts";

/** A copy of one file or link. For a folder, only the folder itself is made. */
interface Copy {
  readonly copyOf: string;
}

/** The contents of files, by their paths within a folder. */
export type Files = Map<string, string | Uint8Array>;
export type Tree = Map<string, string | Uint8Array | Copy>;

export const within = <Content>(folder: string, files: ReadonlyMap<string, Content>) =>
  new Map([...files].map(([file, content]) => [`${folder}/${file}`, content]));

function modeOf(file: string): number {
  if (/^secrets\/|\.env$|-key\.pem$/.test(file)) return 0o600;
  return file.endsWith(".sh") ? 0o755 : 0o644;
}

export const envFile = (fields: Readonly<Record<string, string>>) =>
  Object.entries(fields)
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");

/** Modes are set whatever the umask, since containers read these as another user. */
export function writeFolder(folder: string, files: Tree): void {
  const make = (inner: string) => {
    if (existsSync(inner)) return;
    make(dirname(inner));
    makeFolder(inner);
    chmodSync(inner, 0o755);
  };
  for (const [file, content] of files) {
    const path = join(folder, file);
    make(dirname(path));
    if (typeof content === "string" || content instanceof Uint8Array) {
      writeFileSync(path, content, { mode: modeOf(file), flag: "wx" });
      chmodSync(path, modeOf(file));
    } else if (lstatSync(content.copyOf).isDirectory()) {
      make(path);
    } else {
      cpSync(content.copyOf, path, { verbatimSymlinks: true, preserveTimestamps: true });
    }
  }
}

/** Writes the files into `out`, which must be empty or not yet exist. */
export function writeDeployment(out: string, what: string, files: Tree): void {
  writing(`${what} in ${out}`, () => {
    makeFolder(out);
    if (readdirSync(out).length > 0) {
      const why = "it is not empty, and may hold a running lab's secrets; choose another folder";
      throw new InputError(`cannot write ${what} in ${out}: ${why}`);
    }
    writeFolder(out, files);
  });
}
