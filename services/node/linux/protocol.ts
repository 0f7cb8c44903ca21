/** The host's side of the messages in ../supervisor/core/host.h, on a little-endian machine. */
import { readSync } from "node:fs";
import type { GuestInput, LineEvent } from "../../../shared/kernel/guest.ts";
import { MILLISECOND } from "../../../shared/kernel/time.ts";

const MESSAGE_TYPES = [
  "wait",
  "write",
  "configure",
  "discard",
  "hold",
  "direction",
  "break",
  "print",
  "warn",
  "shared-file",
  "randomised",
  "exit",
  "refuse",
  "fail",
] as const;
const HEADER_BYTES = 16;
const BUFFER_BYTES = 64 * 1024;

export const INTEREST = { input: 1, sent: 2, carrier: 4 } as const;

export interface Message {
  /** `undefined` for bytes that are not a message. */
  readonly type: (typeof MESSAGE_TYPES)[number] | undefined;
  readonly value: number;
  /** Valid until the next message is read. */
  readonly payload: Buffer;
}

export function encodeTurn(input: GuestInput, isLast: boolean): Buffer {
  const { nowNs, unsent, received, carrier, unplugged, diskFailing } = input;
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + 2 * received.length);
  bytes.writeBigInt64LE(BigInt(nowNs), 0);
  bytes.writeUInt32LE(unsent, 8);
  bytes.writeUInt16LE(received.length, 12);
  bytes.writeUInt16LE(
    Number(carrier) | (Number(unplugged) << 1) | (Number(diskFailing) << 2) | (Number(isLast) << 3),
    14,
  );
  for (const [index, character] of received.entries()) bytes.writeUInt16LE(character, HEADER_BYTES + 2 * index);
  return bytes;
}

/** The payload is a `struct direction`. */
export function decodeDirection({ value: at, payload }: Message): LineEvent {
  const [on, followsOutput, echo, beforeMs = 0, afterMs = 0] = payload;
  if (!followsOutput) return { driver: !!on, at };
  const delays = { beforeNs: beforeMs * MILLISECOND, afterNs: afterMs * MILLISECOND };
  return { turnRound: { onToSend: !!on, ...delays, echo: !!echo }, at };
}

/** Reads messages from a pipe, blocking until each comes. */
export class MessageReader {
  readonly #fd: number;
  readonly #buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  #start = 0;
  #end = 0;

  constructor(fd: number) {
    this.#fd = fd;
  }

  /** `undefined` once the pipe has closed. */
  next(): Message | undefined {
    if (!this.#fill(HEADER_BYTES)) return undefined;
    const size = HEADER_BYTES + this.#buffer.readUInt32LE(this.#start + 4);
    if (size > BUFFER_BYTES || !this.#fill(size)) return undefined;
    const at = this.#start;
    this.#start += size;
    return {
      type: MESSAGE_TYPES[this.#buffer.readUInt32LE(at)],
      value: Number(this.#buffer.readBigInt64LE(at + 8)),
      payload: this.#buffer.subarray(at + HEADER_BYTES, at + size),
    };
  }

  #fill(size: number): boolean {
    while (this.#end - this.#start < size) {
      this.#buffer.copyWithin(0, this.#start, this.#end);
      this.#end -= this.#start;
      this.#start = 0;
      const got = this.#read();
      if (got === 0) return false;
      this.#end += got;
    }
    return true;
  }

  /** A signal for this process, such as SIGCHLD or Ctrl-C, may interrupt the wait. */
  #read(): number {
    for (;;) {
      try {
        return readSync(this.#fd, this.#buffer, this.#end, BUFFER_BYTES - this.#end, null);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EINTR") throw error;
      }
    }
  }
}
