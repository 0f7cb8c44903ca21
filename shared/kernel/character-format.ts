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
