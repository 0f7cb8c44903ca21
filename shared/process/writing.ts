/** Writing files so that a failure names its place and its true cause, and has the right exit status. */

import { randomUUID } from "node:crypto";
import { closeSync, existsSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError, UnreachableError } from "../kernel/errors.ts";
import { isFile, isFolder } from "./paths.ts";

const DISK_TROUBLE: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EROFS: "the disk is read-only",
  EACCES: "permission is denied",
};

/** No disk would take such a path, so these are bad input. */
const BAD_PATH: Readonly<Record<string, string>> = {
  EEXIST: "a file is in the way",
  ENOTDIR: "a file is in the way",
  EISDIR: "a folder is in the way",
  ENAMETOOLONG: "the name is too long",
  ELOOP: "its symbolic links form a loop",
};

/** `what` holds the path, like `the record in out/a`. An error that is not the system's is given back as it is. */
export function writeFailure(what: string, error: unknown): unknown {
  if (!(error instanceof Error && "syscall" in error)) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  const text = `cannot write ${what}: ${BAD_PATH[code] ?? DISK_TROUBLE[code] ?? message}`;
  return code in BAD_PATH ? new InputError(text, { cause: error }) : new UnreachableError(text, { cause: error });
}

export function writing<Result>(what: string, write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    throw writeFailure(what, error);
  }
}

/** Makes its parents too. Node's `recursive` would report a full or a read-only disk as ENOENT. */
export function makeFolder(folder: string): void {
  if (isFolder(folder)) return;
  if (dirname(folder) !== folder) makeFolder(dirname(folder));
  try {
    mkdirSync(folder);
  } catch (error) {
    if (!isFolder(folder)) throw error;
  }
}

/** The file is never left half written. */
export function replaceFile(file: string, text: string): void {
  const draft = `${file}.part`;
  try {
    writeFileSync(draft, text);
    renameSync(draft, file);
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
}

const nearestExisting = (path: string): string =>
  existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));

/** For use before the work. Only a write shows that a disk has room, so it makes one, and leaves nothing. */
export function requireWritableFolder(what: string, folder: string): void {
  const probe = join(nearestExisting(resolve(folder)), `.multidrop-${randomUUID()}`);
  try {
    writing(what, () => writeFileSync(probe, "\n", { flag: "wx" }));
  } finally {
    if (existsSync(probe)) rmSync(probe);
  }
}

/** The same for one file. A pipe or a device is not opened, since its reader would notice. */
export function requireWritableFile(what: string, file: string): void {
  if (!existsSync(file)) requireWritableFolder(what, dirname(file));
  else if (isFile(file) || isFolder(file)) writing(what, () => closeSync(openSync(file, "a")));
}
