import type { Reception } from "../../../../shared/kernel/step.ts";
import { ACK } from "./characters.ts";
import { ADDRESS_CHARACTERS, type PacketFormat } from "./format.ts";

/**
 * Finds packets among the characters of the bus. A packet begins with two equal address characters
 * (section 4.5.8), and a further address character abandons it. The 8031 does not test stop bits.
 */
export class BusDeframer {
  readonly #format: PacketFormat;
  #characters: number[] = [];

  constructor(format: PacketFormat) {
    this.#format = format;
  }

  get midPacket(): boolean {
    return this.#characters.length > 0;
  }

  /** Gives each whole packet, and `"ack"` for a 06 that stands outside any. */
  push({ bytes, marked }: Pick<Reception, "bytes" | "marked">): (Uint8Array | "ack")[] {
    const found: (Uint8Array | "ack")[] = [];
    const addresses = new Set(marked);
    bytes.forEach((byte, index) => {
      if (addresses.has(index)) {
        const repeats = this.#characters.length <= ADDRESS_CHARACTERS && this.#characters.at(-1) === byte;
        this.#characters = repeats ? [byte, byte] : [byte];
      } else if (this.#characters.length < ADDRESS_CHARACTERS) {
        this.reset();
        if (byte === ACK && this.#format.bareAck) found.push("ack");
      } else {
        this.#characters.push(byte);
        if (this.#format.isComplete(this.#characters)) found.push(Uint8Array.from(this.#characters.splice(0)));
        else if (this.#characters.length >= this.#format.maxLength) this.reset();
      }
    });
    return found;
  }

  reset(): void {
    this.#characters.length = 0;
  }
}
