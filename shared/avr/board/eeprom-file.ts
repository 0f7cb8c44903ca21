/** The EEPROM's cells, as a file on the node's disk. */
import type { Disk } from "../../kernel/disk.ts";
import type { EepromCells } from "../chip/eeprom.ts";
import type { Outbox } from "./outbox.ts";

export const EEPROM_FILE = "eeprom.bin";

export class EepromFile implements EepromCells {
  readonly #disk: Disk;
  readonly #bytes: number;
  readonly #outbox: Outbox;
  /** What the chip has written ahead of the node's clock. */
  readonly #pending = new Map<number, { readonly value: number }>();
  #cells: Uint8Array | undefined;

  constructor(disk: Disk, bytes: number, outbox: Outbox) {
    this.#disk = disk;
    this.#bytes = bytes;
    this.#outbox = outbox;
  }

  /** A disk that fails reads as a blank EEPROM, and keeps no write. */
  read(address: number): number {
    return this.#disk.failing ? 0xff : (this.#pending.get(address)?.value ?? this.#stored[address] ?? 0xff);
  }

  /** A power cut before the write is done leaves the old value. */
  write(address: number, value: number, doneCycle: number): void {
    const write = { value };
    this.#pending.set(address, write);
    this.#outbox.at(doneCycle, () => {
      if (this.#pending.get(address) === write) this.#pending.delete(address);
      if (this.#disk.failing) return undefined;
      this.#stored[address] = value;
      this.#disk.write(EEPROM_FILE, this.#stored);
      return undefined;
    });
  }

  get #stored(): Uint8Array {
    if (!this.#cells) {
      const file = this.#disk.read(EEPROM_FILE);
      this.#cells = Uint8Array.from(
        { length: Math.max(this.#bytes, file?.length ?? 0) },
        (_, at) => file?.[at] ?? 0xff,
      );
    }
    return this.#cells;
  }
}
