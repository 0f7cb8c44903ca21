/**
 * A process that has just been woken for one small message finds the native JSON parser out of its
 * caches. So the plainest JSON is read here, and all the rest is left to `JSON.parse`.
 */
import { fromUtf8 } from "../kernel/bytes.ts";
import { type Json, parseJson } from "../kernel/json.ts";
import { ASCII, holdsAscii, isDigit, readAscii, readDecimal, standsForItself } from "./ascii.ts";

/** A longer message is left to the native parser. It also bounds the recursion. */
const SMALL_BYTES = 1024;

interface Cursor {
  readonly bytes: Uint8Array;
  offset: number;
}

/** `undefined` for bytes that are not JSON. */
export function decodeJson(bytes: Uint8Array): unknown {
  return readPlainJson(bytes) ?? parseJson(fromUtf8(bytes));
}

/** `undefined` on meeting white space, an escape, a sign, a fraction, `null`, anything beyond ASCII, or a mistake. */
export function readPlainJson(bytes: Uint8Array): Json | undefined {
  if (bytes.length > SMALL_BYTES) return undefined;
  const cursor = { bytes, offset: 0 };
  const value = readValue(cursor);
  return cursor.offset === bytes.length ? value : undefined;
}

function readValue(cursor: Cursor): Json | undefined {
  const first = take(cursor);
  if (first === ASCII.quote) return restOfString(cursor);
  if (first === ASCII.openBrace) return restOfObject(cursor);
  if (first === ASCII.openBracket) return restOfArray(cursor);
  cursor.offset--;
  if (isDigit(first)) return readNumber(cursor);
  if (skip(cursor, "true")) return true;
  return skip(cursor, "false") ? false : undefined;
}

function restOfString(cursor: Cursor): string | undefined {
  const { bytes, offset: from } = cursor;
  let to = from;
  while (standsForItself(bytes[to] ?? 0)) to++;
  cursor.offset = to + 1;
  return bytes[to] === ASCII.quote ? readAscii(bytes, from, to) : undefined;
}

function readNumber(cursor: Cursor): number | undefined {
  const { bytes, offset: from } = cursor;
  let to = from;
  while (isDigit(bytes[to] ?? 0)) to++;
  cursor.offset = to;
  const value = readDecimal(bytes, from, to);
  const padded = bytes[from] === ASCII.zero && to > from + 1;
  return padded || value > Number.MAX_SAFE_INTEGER ? undefined : value;
}

function restOfArray(cursor: Cursor): Json | undefined {
  const items: Json[] = [];
  if (skip(cursor, "]")) return items;
  for (;;) {
    const item = readValue(cursor);
    if (item === undefined) return undefined;
    items.push(item);
    const next = take(cursor);
    if (next !== ASCII.comma) return next === ASCII.closeBracket ? items : undefined;
  }
}

function restOfObject(cursor: Cursor): Json | undefined {
  const fields: Record<string, Json> = {};
  if (skip(cursor, "}")) return fields;
  for (;;) {
    const name = take(cursor) === ASCII.quote ? restOfString(cursor) : undefined;
    // Assigning to `__proto__` would not make a field.
    if (name === undefined || name === "__proto__" || take(cursor) !== ASCII.colon) return undefined;
    const value = readValue(cursor);
    if (value === undefined) return undefined;
    fields[name] = value;
    const next = take(cursor);
    if (next !== ASCII.comma) return next === ASCII.closeBrace ? fields : undefined;
  }
}

function take(cursor: Cursor): number {
  return cursor.bytes[cursor.offset++] ?? 0;
}

function skip(cursor: Cursor, text: string): boolean {
  const found = holdsAscii(cursor.bytes, cursor.offset, text);
  if (found) cursor.offset += text.length;
  return found;
}
