import { readFileSync, statSync } from "node:fs";
import { InputError, messageOf } from "../kernel/errors.ts";
import { LIMITS } from "./limits.ts";

function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split("\n").length;
    throw new InputError(`${file}:${line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8`);
  }
}

function readBounded(file: string): Uint8Array {
  const stats = statSync(file);
  if (stats.isDirectory()) throw new Error("it is a folder");
  if (stats.isCharacterDevice()) throw new Error("it is a device");
  if (stats.size > LIMITS.fileBytes) throw new Error(`it has ${stats.size} bytes and the limit is ${LIMITS.fileBytes}`);
  return readFileSync(file);
}

/** The one place where a user's text file is read. */
export function readTextFile(file: string): string {
  let bytes: Uint8Array;
  try {
    bytes = readBounded(file);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new InputError(`cannot read ${file}: ${missing ? "there is no such file" : messageOf(error)}`);
  }
  return decodeText(bytes, file);
}
