/**
 * JSON with bytes as hex. A process that has just been woken for one small message finds the native
 * serialiser out of its caches. So small, plain values are written here, byte for byte as it would.
 */
import type { Json } from "../kernel/json.ts";
import { ASCII, standsForItself, writeAscii } from "./ascii.ts";

/** From this offset on, a value is left to the native serialiser. It also bounds the recursion. */
const GIVEN_UP = 1024;

/** For what is written between two looks at the length: a number and its punctuation. */
const SLACK_BYTES = 64;
const HEX_DIGITS = "0123456789abcdef";

const scratch = new Uint8Array(GIVEN_UP + SLACK_BYTES);

export function encodeJson(message: unknown): Buffer {
  return writePlainJson(message) ?? Buffer.from(JSON.stringify(message, bytesAsHex));
}

/** With its bytes as hex. */
export function asJson(message: object): Json {
  return JSON.parse(JSON.stringify(message, bytesAsHex));
}

/** It asks the holder, since a Buffer has been through its own `toJSON` by now. */
function bytesAsHex(this: Record<string, unknown>, name: string, value: unknown): unknown {
  const held = this[name];
  return held instanceof Uint8Array ? Buffer.from(held.buffer, held.byteOffset, held.length).toString("hex") : value;
}

/** `undefined` for a value that is large, or that holds a class's instance or a string in need of escapes or UTF-8. */
export function writePlainJson(value: unknown): Buffer | undefined {
  const length = writeValue(0, value);
  if (length >= GIVEN_UP) return undefined;
  const bytes = Buffer.allocUnsafe(length);
  for (let index = 0; index < length; index++) bytes[index] = scratch[index] ?? 0;
  return bytes;
}

/** This and the writers below it return the offset after what they wrote. */
function writeValue(offset: number, value: unknown): number {
  if (offset >= GIVEN_UP) return GIVEN_UP;
  if (typeof value === "string") return writeString(offset, value);
  if (typeof value === "number") return writeNumber(offset, value);
  if (typeof value === "boolean") return writeAscii(scratch, offset, value ? "true" : "false");
  if (value === null) return writeAscii(scratch, offset, "null");
  if (Array.isArray(value)) return writeArray(offset, value);
  if (value instanceof Uint8Array) return writeHex(offset, value);
  return isPlainObject(value) ? writeObject(offset, value) : GIVEN_UP;
}

function writeString(offset: number, text: string): number {
  if (offset + text.length >= GIVEN_UP) return GIVEN_UP;
  let end = offset;
  scratch[end++] = ASCII.quote;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (!standsForItself(code)) return GIVEN_UP;
    scratch[end++] = code;
  }
  scratch[end++] = ASCII.quote;
  return end;
}

function writeHex(offset: number, bytes: Uint8Array): number {
  if (offset + 2 * bytes.length >= GIVEN_UP) return GIVEN_UP;
  let end = offset;
  scratch[end++] = ASCII.quote;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] ?? 0;
    scratch[end++] = HEX_DIGITS.charCodeAt(byte >> 4);
    scratch[end++] = HEX_DIGITS.charCodeAt(byte & 15);
  }
  scratch[end++] = ASCII.quote;
  return end;
}

function writeNumber(offset: number, value: number): number {
  if (!Number.isSafeInteger(value) || value < 0) return writeAscii(scratch, offset, JSON.stringify(value));
  let end = offset + 1;
  for (let power = 10; power <= value; power *= 10) end++;
  for (let index = end - 1, rest = value; index >= offset; index--) {
    const tens = Math.floor(rest / 10);
    scratch[index] = ASCII.zero + (rest - 10 * tens);
    rest = tens;
  }
  return end;
}

function writeArray(offset: number, items: readonly unknown[]): number {
  let end = offset;
  scratch[end++] = ASCII.openBracket;
  for (let index = 0; index < items.length; index++) {
    if (index > 0) scratch[end++] = ASCII.comma;
    end = writeValue(end, items[index]);
    if (end >= GIVEN_UP) return GIVEN_UP;
  }
  scratch[end++] = ASCII.closeBracket;
  return end;
}

function writeObject(offset: number, fields: Record<string, unknown>): number {
  let end = offset;
  scratch[end++] = ASCII.openBrace;
  for (const name in fields) {
    const value = fields[name];
    if (value === undefined) continue;
    if (end > offset + 1) scratch[end++] = ASCII.comma;
    end = writeString(end, name);
    scratch[end++] = ASCII.colon;
    end = writeValue(end, value);
    if (end >= GIVEN_UP) return GIVEN_UP;
  }
  scratch[end++] = ASCII.closeBrace;
  return end;
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
