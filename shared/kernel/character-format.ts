/** A UART's character, written as people do: `8N1` is eight data bits, no parity and one stop bit. */
import { assert } from "./assert.ts";

/** None, even, odd, and the fixed levels mark (1) and space (0). */
export type Parity = "N" | "E" | "O" | "M" | "S";

export interface CharacterFormat {
  readonly dataBits: number;
  readonly parity: Parity;
  readonly stopBits: number;
}

export const FORMAT_PATTERN = /^[5-8][NEOMS][12]$/;

export function parseFormat(format: string): CharacterFormat {
  assert(FORMAT_PATTERN.test(format), `${format} is not a character format`);
  return { dataBits: Number(format[0]), parity: format[1] as Parity, stopBits: Number(format[2]) };
}

export function parityBit(data: number, parity: Exclude<Parity, "N">): number {
  if (parity === "M" || parity === "S") return Number(parity === "M");
  let ones = Number(parity === "O");
  for (let rest = data; rest > 0; rest >>= 1) ones += rest & 1;
  return ones & 1;
}

/**
 * Two rates that differ by no more than this share work together. Ours: an Arduino at 115,200 bit/s is 2.1% fast, and an
 * ideal receiver loses its place at about twice this.
 */
const RATE_TOLERANCE = 0.025;

/** Mark and space parity are the two values of a ninth bit. */
const familyOf = (format: string) => format.replace("M", "S");

/** Whether a UART with these settings can talk to the others on a line. A setting that is left out is the line's. */
export function suitsLine(
  { bitRate, format }: { readonly bitRate?: number; readonly format?: string },
  line: { readonly bitRate: number; readonly format?: string },
): boolean {
  if (bitRate !== undefined && Math.abs(bitRate / line.bitRate - 1) > RATE_TOLERANCE) return false;
  return format === undefined || familyOf(format) === familyOf(line.format ?? "");
}
