/** Messages as bytes in the board's memory, where 8051 code reads and writes them. A message's `buffer` is its pointer. */
import type { BufferPool } from "../buffer-pool.ts";
import type { MessageStore } from "../executive/executive.ts";
import type { System } from "../executive/task.ts";
import type { Memory } from "../hardware/memory.ts";
import { emitMessage, HEADER_BYTES, LINK_BYTES, lengthOf, type Message, parseMessage } from "../message.ts";

/** A pointer below this is to on-chip RAM, and any other to external data (section 6.2.8.1). */
const OFF_CHIP = 0x100;

export function writeAt(memory: System["memory"], pointer: number, offset: number, bytes: Uint8Array): void {
  for (const [index, byte] of bytes.entries()) {
    if (pointer < OFF_CHIP) memory.writeInternal(pointer + offset + index, byte);
    else memory.writeExternal((pointer + offset + index) & 0xffff, byte);
  }
}

export class MessagesInRam implements MessageStore {
  readonly #memory: Memory;
  readonly #pool: BufferPool;
  /** By buffer, the connection that brought the order in it. */
  readonly #connections = new Map<number, number>();

  constructor(memory: Memory, pool: BufferPool) {
    this.#memory = memory;
    this.#pool = pool;
  }

  place(message: Message, isForNativeTask: boolean): Message | undefined {
    const isInOwnMemory = message.buffer !== 0 && !this.#pool.isTaken(message.buffer);
    const fits = isInOwnMemory || lengthOf(message) <= this.#pool.bufferBytes;
    const buffer = fits && (message.buffer || (isForNativeTask && this.#pool.take()));
    if (!buffer) return isForNativeTask ? undefined : message;
    writeAt(this.#memory, buffer, LINK_BYTES, emitMessage(message));
    this.#connections.set(buffer, message.connection);
    return { ...message, buffer };
  }

  /** The buffer no longer holds the order that it held. */
  forget(buffer: number): void {
    this.#connections.delete(buffer);
  }

  /** Gives `undefined` if the message's length byte is less than a header's length. */
  read(pointer: number): Message | undefined {
    const byteAt = (offset: number) =>
      pointer < OFF_CHIP
        ? this.#memory.readInternal(pointer + offset)
        : this.#memory.readExternal((pointer + offset) & 0xffff);
    const length = byteAt(LINK_BYTES);
    if (length < HEADER_BYTES) return undefined;
    const bytes = Uint8Array.from({ length: length - LINK_BYTES }, (_, index) => byteAt(LINK_BYTES + index));
    return { ...parseMessage(bytes, pointer), connection: this.#connections.get(pointer) ?? 0 };
  }
}
