import { readFileSync, statSync } from "node:fs";
import { LIMITS } from "../fields/limits.ts";
import { InputError, messageOf } from "../kernel/errors.ts";

function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** Stands for bytes that are not UTF-8. It is half of a surrogate pair, so no text that decodes has it alone. */
const UNREADABLE = "\udc80";

/** Where a text that was read here first has such bytes, from an offset on; -1 if it has none. */
export function findUnreadable(text: string, from = 0): number {
  const index = text.slice(from).search(/\p{Cs}/u);
  return index < 0 ? index : from + index;
}

export const NOT_UTF8 = "this is not UTF-8 or UTF-16 text, and may be in a Windows code page; save the file as UTF-8";

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    return new TextDecoder(encoding).decode(bytes).replaceAll("\ufffd", UNREADABLE).replace(/\r\n?/g, "\n");
  }
}

/** The one place where a user's file is read. */
export function readBytes(file: string, limit: number = LIMITS.fileBytes, storedAt = file): Uint8Array {
  try {
    const stats = statSync(storedAt);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.isCharacterDevice()) throw new Error("it is a device");
    // A pipe's size is known only once it has been read.
    const bytes = stats.size > limit ? undefined : readFileSync(storedAt);
    const size = bytes?.length ?? stats.size;
    if (!bytes || size > limit) throw new Error(`it has ${size} bytes and the limit is ${limit}`);
    return bytes;
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new InputError(`cannot read ${file}: ${missing ? "there is no such file" : messageOf(error)}`);
  }
}

/** For a `SourceDocument`, which allows unreadable bytes in a comment and nowhere else. */
export function readSourceText(file: string, limit?: number, storedAt?: string): string {
  return decode(readBytes(file, limit, storedAt));
}

function wholeText(text: string, file: string): string {
  const unreadable = findUnreadable(text);
  if (unreadable < 0) return text;
  throw new InputError(`${file}:${text.slice(0, unreadable).split("\n").length}: ${NOT_UTF8}`);
}

/** A file that must be text throughout. */
export function readTextFile(file: string): string {
  return wholeText(readSourceText(file), file);
}

/** How a zip file (.xlsx, .ods) and a compound file (.xls) start. */
const WORKBOOK_MARKS = ["504b0304", "d0cf11e0"];
const UTF8_MARK = "efbbbf";

/** A spreadsheet's CSV, which Excel saves in the Windows code page unless it is told otherwise. */
export function readCsvFile(file: string): string {
  const bytes = readBytes(file);
  const start = Buffer.from(bytes.subarray(0, 4)).toString("hex");
  if (WORKBOOK_MARKS.includes(start)) {
    throw new InputError(`${file} is a workbook, not text; save its sheet as CSV and include that`);
  }
  const text = decode(bytes);
  const saysUnicode = encodingOf(bytes) !== "utf-8" || start.startsWith(UTF8_MARK);
  if (saysUnicode || findUnreadable(text) < 0) return wholeText(text, file);
  // Unless it streams, Node 20 decodes this as Latin-1, which has no €, dashes or curly quotes.
  return new TextDecoder("windows-1252").decode(bytes, { stream: true }).replace(/\r\n?/g, "\n");
}
