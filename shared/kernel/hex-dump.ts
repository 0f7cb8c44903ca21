/** A processor's memory as a monitor program lists it. */
import { hex } from "./bytes.ts";

const ROW_BYTES = 16;

/** The addresses from `start` up to, and not including, `end`. */
export interface AddressSpace {
  readonly start: number;
  readonly end: number;
  read(address: number): number;
}

export const spacedHex = (bytes: ArrayLike<number>) => Array.from(bytes, (byte) => hex(byte)).join(" ");

const characterOf = (byte: number) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".");

/** Rows of an address, its bytes and their ASCII. They stop at the end of the space. */
export function hexRows({ end, read }: AddressSpace, from: number, length: number): string[] {
  const bytes = Array.from({ length: Math.min(length, end - from) }, (_, index) => read(from + index));
  return Array.from({ length: Math.ceil(bytes.length / ROW_BYTES) }, (_, index) => {
    const row = bytes.slice(index * ROW_BYTES, (index + 1) * ROW_BYTES);
    const columns = spacedHex(row).padEnd(3 * ROW_BYTES - 1);
    return `${hex(from + index * ROW_BYTES, 4)}  ${columns}  ${row.map(characterOf).join("")}`;
  });
}
