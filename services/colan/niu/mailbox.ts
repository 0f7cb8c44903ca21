import { emitLinkPacket, type Message } from "../packets/message.ts";

/** The RAM from 5000H to 7FFFH (section 5.3.1). */
const FIRST_LOCATION = 0x5000;
export const MAILBOX_BYTES = 0x3000;

/** LLPs stored end to end and numbered from 1. It is RAM, so it is lost with the power. */
export class Mailbox {
  #entries: { readonly message: Message; readonly size: number }[] = [];
  usedBytes = 0;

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

  add(message: Message): void {
    const size = emitLinkPacket(message).length;
    this.#entries.push({ message, size });
    this.usedBytes += size;
  }

  get(number: number): Message | undefined {
    return this.#entries[number - 1]?.message;
  }

  /** The later messages move down. */
  remove(number: number): void {
    for (const { size } of this.#entries.splice(number - 1, 1)) this.usedBytes -= size;
  }

  purge(): void {
    this.#entries = [];
    this.usedBytes = 0;
  }
}
