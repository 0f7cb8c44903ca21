const HEX_OF_BYTE = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** Two lower-case hex digits a byte, as the trace writes frames. */
export function toHex(bytes: ArrayLike<number>): string {
  let hex = "";
  for (let at = 0; at < bytes.length; at++) hex += HEX_OF_BYTE[bytes[at] ?? 0];
  return hex;
}

/** A number in capitals, as the historical documents print it. */
export function hex(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** For hex that is already known to be well formed; spaces are ignored. */
export function fromHex(hex: string): Uint8Array {
  return fromPackedHex(hex.replace(/\s/g, ""));
}

/** Like `fromHex`, for hex that has no spaces. */
export function fromPackedHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length >> 1);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = (digitAt(hex, 2 * index) << 4) | digitAt(hex, 2 * index + 1);
  }
  return bytes;
}

/** A letter of either case has bit 6 set, and its low four bits count from 1. */
function digitAt(hex: string, index: number): number {
  const code = hex.charCodeAt(index);
  return (code & 15) + 9 * (code >> 6);
}

export function concatBytes(...parts: readonly ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function toUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function fromUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}
