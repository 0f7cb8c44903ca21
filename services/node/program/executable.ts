/** Finds a program as a shell would, and sees whether a library can be preloaded into it. */
import { accessSync, closeSync, constants, openSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";

const HEADER_BYTES = 4096;
const ELF = {
  magic: "\x7fELF",
  class: 4,
  class64: 2,
  tableAt: 32,
  entrySize: 54,
  entries: 56,
  interpreter: 3,
} as const;

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export function findExecutable(
  name: string,
  folder: string,
  path = "/usr/local/bin:/usr/bin:/bin",
): string | undefined {
  const places = name.includes("/") ? ["."] : path.split(":");
  return places.map((place) => resolve(folder, place, name)).find(isExecutable);
}

function headerOf(file: string): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  try {
    const fd = openSync(file, "r");
    readSync(fd, header);
    closeSync(fd);
  } catch {
    // A program may be run without being readable. The supervisor still notices if our library does not load.
  }
  return header;
}

/** The program that a script's first line names, if the file is a script. */
export function interpreterOf(file: string): string | undefined {
  return /^#!\s*(?:\S*\/env\s+)?(?:\S*\/)?([\w.-]+)/.exec(headerOf(file).toString("latin1"))?.[1];
}

/** Checked beforehand, because a program that bypasses the library would run in real time, on the machine's real ports. */
export function whyNotPreloadable(file: string): string | undefined {
  const header = headerOf(file);
  if (header.toString("latin1", 0, ELF.magic.length) !== ELF.magic) return undefined;
  if (header[ELF.class] !== ELF.class64) return "is a 32-bit program";
  const tableAt = Number(header.readBigUInt64LE(ELF.tableAt));
  const entries = Array.from({ length: header.readUInt16LE(ELF.entries) }, (_, index) => {
    return tableAt + index * header.readUInt16LE(ELF.entrySize);
  });
  const mayBeInterpreter = (at: number) => at + 4 > HEADER_BYTES || header.readUInt32LE(at) === ELF.interpreter;
  return entries.some(mayBeInterpreter) ? undefined : "is statically linked, so it cannot load our library";
}
