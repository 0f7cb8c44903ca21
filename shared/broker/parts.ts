/** A message above the broker's payload limit travels as numbered parts on its subject. */
import { headers, type MsgHdrs } from "@nats-io/transport-node";

const PART_HEADER = "Multidrop-Part";
const LARGEST_PART = 512 * 1024;
const LARGEST_MESSAGE = 512 * 1024 * 1024;

/** Headers count towards a server's `max_payload`. */
const ROOM_FOR_HEADERS = 512;
export const SMALLEST_PAYLOAD = 2 * ROOM_FOR_HEADERS;

export interface Part {
  readonly data: Uint8Array;
  readonly headers?: MsgHdrs;
}

/** `maxPayload` is what the server announced. */
export function split(data: Uint8Array, maxPayload: number): Part[] {
  const partBytes = Math.min(LARGEST_PART, maxPayload - ROOM_FOR_HEADERS);
  const total = Math.ceil(data.length / partBytes);
  if (total <= 1) return [{ data }];
  return Array.from({ length: total }, (_, index) => {
    const numbered = headers();
    numbered.set(PART_HEADER, `${index + 1}/${total}`);
    return { data: data.subarray(index * partBytes, (index + 1) * partBytes), headers: numbered };
  });
}

/** Puts messages together again. A message with a part missing is dropped, and its sender repeats the whole of it. */
export class Joiner {
  readonly #begun = new Map<string, Uint8Array[]>();

  add(subject: string, part: Part): Uint8Array | undefined {
    const label = part.headers?.get(PART_HEADER);
    if (!label) return part.data;
    const [number = 0, total = 0] = label.split("/").map(Number);
    const parts = number === 1 ? [] : (this.#begun.get(subject) ?? []);
    this.#begun.delete(subject);
    const tooLarge = !(total * Math.max(part.data.length, ROOM_FOR_HEADERS) <= LARGEST_MESSAGE);
    if (parts.push(part.data) !== number || tooLarge) return undefined;
    if (number === total) return Buffer.concat(parts);
    this.#begun.set(subject, parts);
    return undefined;
  }
}
