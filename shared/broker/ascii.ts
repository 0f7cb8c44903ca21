/** Short ASCII texts to and from bytes, without a call into native code. */
import { fromUtf8 } from "../kernel/bytes.ts";

export const ASCII = {
  space: 0x20,
  quote: 0x22,
  comma: 0x2c,
  zero: 0x30,
  nine: 0x39,
  colon: 0x3a,
  openBracket: 0x5b,
  backslash: 0x5c,
  closeBracket: 0x5d,
  openBrace: 0x7b,
  closeBrace: 0x7d,
  tilde: 0x7e,
} as const;

const SLOTS = 2 ** 12;
const LONGEST_REMEMBERED = 80;

/** The same subjects and field names come with every step. */
const remembered = new Array<string>(SLOTS).fill("");

export function isDigit(code: number): boolean {
  return code >= ASCII.zero && code <= ASCII.nine;
}

/** Whether a JSON string holds this character as one byte, with no escape. */
export function standsForItself(code: number): boolean {
  return code >= ASCII.space && code <= ASCII.tilde && code !== ASCII.quote && code !== ASCII.backslash;
}

export function holdsAscii(bytes: Uint8Array, offset: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[offset + index] !== text.charCodeAt(index)) return false;
  return true;
}

/** Returns the offset after the text. */
export function writeAscii(bytes: Uint8Array, offset: number, text: string): number {
  for (let index = 0; index < text.length; index++) bytes[offset + index] = text.charCodeAt(index);
  return offset + text.length;
}

export function readAscii(bytes: Uint8Array, from: number, to: number): string {
  if (to - from > LONGEST_REMEMBERED) return fromUtf8(bytes.subarray(from, to));
  let slot = 0;
  for (let index = from; index < to; index++) slot = (slot * 31 + (bytes[index] ?? 0)) & (SLOTS - 1);
  const known = remembered[slot] ?? "";
  if (known.length === to - from && holdsAscii(bytes, from, known)) return known;
  const codes: number[] = [];
  for (let index = from; index < to; index++) codes.push(bytes[index] ?? 0);
  const text = String.fromCharCode(...codes);
  remembered[slot] = text;
  return text;
}

/** Of decimal digits alone; NaN for anything else. */
export function readDecimal(bytes: Uint8Array, from: number, to: number): number {
  let value = from < to ? 0 : Number.NaN;
  for (let index = from; index < to; index++) {
    const code = bytes[index] ?? 0;
    value = isDigit(code) ? value * 10 + (code - ASCII.zero) : Number.NaN;
  }
  return value;
}
