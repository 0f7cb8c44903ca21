/**
 * What a monitoring NIU hears, in its two forms (ours). Spelled out, a short packet takes longer on the PC's line than
 * it did on the bus. Packed, it takes less, so the line can catch up.
 */
import { hex } from "../../../../shared/kernel/bytes.ts";
import type { Reception } from "../../../../shared/kernel/step.ts";
import { EOF } from "./characters.ts";

export type Heard = Pick<Reception, "bytes" | "marked">;

/** A transmission, or how many were lost at this point. */
export type Traffic = Heard | number;

const [ESCAPE, FOR_EOF, ADDRESS, SEPARATOR, LOST] = ["\x1b", "\x1c", "\x1d", "\x1e", "\x1f"];
const ESCAPED_BIT = 0x40;

/** Printable characters as they are; others as `<1A>`, and addresses as `<@02>`. */
export function spell({ bytes, marked }: Heard): string {
  const addresses = new Set(marked);
  return Array.from(bytes, (byte, index) => {
    const character = String.fromCharCode(byte);
    if (addresses.has(index)) return `<@${hex(byte)}>`;
    return character >= " " && character <= "~" && character !== "<" ? character : `<${hex(byte)}>`;
  }).join("");
}

function packByte(byte: number): string {
  const character = String.fromCharCode(byte);
  if (character === EOF) return FOR_EOF;
  return character >= ESCAPE && character <= LOST ? ESCAPE + String.fromCharCode(byte ^ ESCAPED_BIT) : character;
}

function packHeard({ bytes, marked }: Heard): string {
  const addresses = new Set(marked);
  return Array.from(bytes, (byte, index) => (addresses.has(index) ? ADDRESS : "") + packByte(byte)).join("");
}

export function pack(traffic: readonly Traffic[]): string {
  return traffic.map((item) => (typeof item === "number" ? LOST + item : packHeard(item))).join(SEPARATOR);
}

export function unpack(text: string): Traffic[] {
  return text.split(SEPARATOR).map((item) => {
    if (item.startsWith(LOST)) return Number.parseInt(item.slice(1), 10) || 1;
    const bytes: number[] = [];
    const marked: number[] = [];
    for (let at = 0; at < item.length; at++) {
      if (item[at] === ADDRESS) marked.push(bytes.length);
      else if (item[at] === ESCAPE) bytes.push(item.charCodeAt(++at) ^ ESCAPED_BIT);
      else bytes.push(item[at] === FOR_EOF ? EOF.charCodeAt(0) : item.charCodeAt(at));
    }
    return { bytes: Uint8Array.from(bytes), marked };
  });
}
