/**
 * The final protocol of Figure 8. The master sends orders to a station's extension, and the
 * destination task names one of nine functions on the station's segments and mailboxes.
 *
 * Each order and reply is a few 16-bit words and then bytes. Where a segment's contents fit in those
 * bytes, they travel there as immediate data and the segment's token is nil. The words are low byte
 * first, as on the 8086 (ours).
 */
import { HEADER_BYTES } from "../../../shared/bitbus/message.ts";

export const FUNCTION = {
  openLoopCommand: 1,
  closedLoopCommand: 2,
  retrieveReply: 3,
  checkRequests: 4,
  deliverResponse: 5,
  createSegment: 6,
  deleteSegment: 7,
  upload: 8,
  download: 9,
} as const;

export type FunctionName = keyof typeof FUNCTION;

export type Word = "status" | "segment" | "size" | "mailbox" | "offset";

type Direction = "order" | "reply";

export const WORDS: Readonly<Record<FunctionName, Readonly<Record<Direction, readonly Word[]>>>> = {
  openLoopCommand: { order: ["segment"], reply: ["status"] },
  closedLoopCommand: { order: ["segment"], reply: ["status", "mailbox"] },
  retrieveReply: { order: ["mailbox"], reply: ["status", "segment", "size"] },
  checkRequests: { order: [], reply: ["status", "segment", "size", "mailbox"] },
  deliverResponse: { order: ["mailbox", "segment"], reply: ["status"] },
  createSegment: { order: ["size"], reply: ["status", "segment"] },
  deleteSegment: { order: ["segment"], reply: ["status"] },
  upload: { order: ["offset", "segment"], reply: ["status"] },
  download: { order: ["offset", "segment"], reply: ["status"] },
};

/** Ours, named after iRMX's exceptions. E_TIME is an empty mailbox. */
export const RESULT = { E_OK: 0, E_TIME: 1, E_MEM: 2, E_LIMIT: 4, E_EXIST: 6, E_PARAM: 0x8004 } as const;

export const NIL = 0;
export const LARGEST_SEGMENT = 0xffff;
export const NO_BYTES: Uint8Array = new Uint8Array();

/** A word that a function does not have reads as zero. */
export type Packet = Readonly<Record<Word, number>> & { readonly bytes: Uint8Array };

const NAMES = Object.keys(FUNCTION) as FunctionName[];

export const functionNumbered = (task: number): FunctionName | undefined => NAMES[task - 1];

/** How many bytes fit after the words. */
export function freeSpace(name: FunctionName, direction: Direction, messageLength: number): number {
  return messageLength - HEADER_BYTES - 2 * WORDS[name][direction].length;
}

export function emitPacket(name: FunctionName, direction: Direction, packet: Partial<Packet>): Uint8Array {
  const words = WORDS[name][direction];
  const { bytes = NO_BYTES } = packet;
  const data = new Uint8Array(2 * words.length + bytes.length);
  for (const [index, word] of words.entries()) {
    data[2 * index] = packet[word] ?? 0;
    data[2 * index + 1] = (packet[word] ?? 0) >> 8;
  }
  data.set(bytes, 2 * words.length);
  return data;
}

export function parsePacket(name: FunctionName, direction: Direction, data: Uint8Array): Packet | undefined {
  const words = WORDS[name][direction];
  if (data.length < 2 * words.length) return undefined;
  const packet = { status: 0, segment: NIL, size: 0, mailbox: NIL, offset: 0, bytes: data.slice(2 * words.length) };
  for (const [index, word] of words.entries())
    packet[word] = (data[2 * index] ?? 0) | ((data[2 * index + 1] ?? 0) << 8);
  return packet;
}
