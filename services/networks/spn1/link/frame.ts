/**
 * The frame of appendix 5: SOM, CMD, L, DATA, CRC. CMD holds the type in bits 5 to 7, the alternating
 * bit in bit 4 and the function in bits 0 to 3. The value of SOM, the byte order (low first), the
 * longest DATA and the CRC (CRC-16/ARC over CMD to DATA) are ours.
 */
import { concatBytes } from "../../../../shared/kernel/bytes.ts";

export const SOM = 0x01;

/** Sent bare by a controller to ask for protocol mode (section 5). */
export const CTRL_T = 0x14;

export const HEADER_BYTES = 4;
export const CRC_BYTES = 2;
export const MAX_DATA_BYTES = 256;
export const NO_DATA = new Uint8Array();

/** By their codes, from 1. */
const TYPES = ["REQ", "REJ", "ACK", "NAK"] as const;

/** By their codes, from 0. `LINK` is "no applied function": the link level's own ACK and NAK. */
const FUNCTIONS = ["LINK", "INI", "REM", "RDF", "WRF", "WRA", "WRS", "DATA", "MSG", "LOAD", "ACCEPT", "CLR"] as const;

export type FrameType = (typeof TYPES)[number];
export type FrameFunction = (typeof FUNCTIONS)[number];
export type Sequence = 0 | 1;

/** A frame as the operation level sees it. */
export interface Message {
  readonly type: FrameType;
  readonly function: FrameFunction;
  readonly data: Uint8Array;
}

export interface Frame extends Message {
  readonly sequence: Sequence;
}

export function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

export const wordBytes = (word: number) => Uint8Array.of(word, word >> 8);

export const wordAt = (bytes: ArrayLike<number>, at: number) => (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8);

/** `REQ+WRS`, as the report writes it; the link level's frames are plain `ACK` and `NAK`. */
export function nameOf(message: Pick<Message, "type" | "function">): string {
  return message.function === "LINK" ? message.type : `${message.type}+${message.function}`;
}

export function emit({ type, sequence, function: code, data }: Frame): Uint8Array {
  const command = ((TYPES.indexOf(type) + 1) << 5) | (sequence << 4) | FUNCTIONS.indexOf(code);
  const covered = concatBytes([command], wordBytes(data.length), data);
  return concatBytes([SOM], covered, wordBytes(crc16(covered)));
}

export function parseCommand(command: number): Omit<Frame, "data"> | undefined {
  const type = TYPES[(command >> 5) - 1];
  const code = FUNCTIONS[command & 0x0f];
  return type && code && { type, function: code, sequence: command & 0x10 ? 1 : 0 };
}

/** The frame that is exactly these bytes, if it is sound. */
export function parse(bytes: Uint8Array): Frame | undefined {
  const end = HEADER_BYTES + wordAt(bytes, 2);
  const command = parseCommand(bytes[1] ?? 0);
  if (!command || bytes[0] !== SOM || bytes.length !== end + CRC_BYTES) return undefined;
  if (crc16(bytes.subarray(1, end)) !== wordAt(bytes, end)) return undefined;
  return { ...command, data: bytes.slice(HEADER_BYTES, end) };
}
