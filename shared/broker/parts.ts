/** A message above the broker's payload limit travels as numbered parts on its subject. */
import { headers, type MsgHdrs } from "@nats-io/transport-node";

const PART_HEADER = "Multidrop-Part";
export const PART_BYTES = 512 * 1024;
const MAX_PARTS = 1024;

export interface Part {
  readonly data: Uint8Array;
  readonly headers?: MsgHdrs;
}

export function split(data: Uint8Array): Part[] {
  const total = Math.ceil(data.length / PART_BYTES);
  if (total <= 1) return [{ data }];
  return Array.from({ length: total }, (_, index) => {
    const numbered = headers();
    numbered.set(PART_HEADER, `${index + 1}/${total}`);
    return { data: data.subarray(index * PART_BYTES, (index + 1) * PART_BYTES), headers: numbered };
  });
}

/** Puts messages together again. One with a part missing is forgotten; its sender repeats it whole. */
export class Joiner {
  readonly #begun = new Map<string, Uint8Array[]>();

  add(subject: string, part: Part): Uint8Array | undefined {
    const label = part.headers?.get(PART_HEADER);
    if (!label) return part.data;
    const [number = 0, total = 0] = label.split("/").map(Number);
    const parts = number === 1 ? [] : (this.#begun.get(subject) ?? []);
    this.#begun.delete(subject);
    if (parts.push(part.data) !== number || !(total <= MAX_PARTS)) return undefined;
    if (number === total) return Buffer.concat(parts);
    this.#begun.set(subject, parts);
    return undefined;
  }
}
