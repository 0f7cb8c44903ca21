import { remove } from "../../../../shared/kernel/lists.ts";
import { emitLinkPacket, type Message } from "../packets/message.ts";

/** The RAM from 5000H to 7FFFH (section 5.3.1). */
const FIRST_LOCATION = 0x5000;
export const MAILBOX_BYTES = 0x3000;

/** Ours: the share that the answers of remote tasks may take, so that polling never crowds out mail. */
const ANSWER_BYTES = 2048;

interface Entry {
  readonly message: Message;
  readonly size: number;
}

const entryOf = (message: Message): Entry => ({ message, size: emitLinkPacket(message).length });
const sizeOf = (entries: readonly Entry[]) => entries.reduce((sum, { size }) => sum + size, 0);

/** LLPs stored end to end and numbered from 1. It is RAM, so it is lost with the power. */
export class Mailbox {
  #entries: Entry[] = [];
  /** The entries that are answers, oldest first. */
  #answers: Entry[] = [];

  get usedBytes(): number {
    return sizeOf(this.#entries);
  }

  get count(): number {
    return this.#entries.length;
  }

  get directory() {
    let location = FIRST_LOCATION;
    return this.#entries.map(({ message, size }, index) => {
      location += size;
      return { number: index + 1, location: location - size, message };
    });
  }

  hasRoomFor(message: Message): boolean {
    return this.usedBytes + emitLinkPacket(message).length <= MAILBOX_BYTES;
  }

  /** Gives its number. */
  add(message: Message): number {
    return this.#entries.push(entryOf(message));
  }

  /**
   * The oldest answers give way, and the new one takes the place of the first of them, so that as far as possible
   * other mail keeps its numbers. Gives its number, or nothing if mail has filled the box.
   */
  addAnswer(message: Message): number | undefined {
    const entry = entryOf(message);
    const roomBytes = Math.min(ANSWER_BYTES, MAILBOX_BYTES - this.usedBytes + sizeOf(this.#answers));
    if (entry.size > roomBytes) return undefined;
    const displaced: Entry[] = [];
    while (sizeOf(this.#answers) + entry.size > roomBytes) displaced.push(...this.#answers.splice(0, 1));
    const [oldest, ...others] = displaced;
    this.#entries[oldest ? this.#entries.indexOf(oldest) : this.count] = entry;
    for (const other of others) remove(this.#entries, other);
    this.#answers.push(entry);
    return this.#entries.indexOf(entry) + 1;
  }

  get(number: number): Message | undefined {
    return this.#entries[number - 1]?.message;
  }

  /** The later messages move down. */
  remove(number: number): void {
    for (const entry of this.#entries.splice(number - 1, 1)) remove(this.#answers, entry);
  }

  purge(): void {
    this.#entries = [];
    this.#answers = [];
  }
}
