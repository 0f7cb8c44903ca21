/**
 * Keeps `persistent` registers on the node's disk, as a device does in its EEPROM. A constant's word is a file of two
 * bytes, and a ramp or a counter one of eight, a double.
 */
import type { Disk } from "../../../../../shared/kernel/disk.ts";
import type { Ns } from "../../../../../shared/kernel/time.ts";
import { TABLES, type Table, wordAt, wordBytes } from "../pdu.ts";
import { isRunning, type Memory } from "./memory.ts";
import type { Register } from "./register.ts";

const DOUBLE_BYTES = 8;

const fileOf = (table: Table, address: number) => `${table}-${address}`;

export class Retention {
  readonly #disk: Disk;
  readonly #memory: Memory;

  constructor(disk: Disk, memory: Memory) {
    this.#disk = disk;
    this.#memory = memory;
  }

  /** A file that does not fit its register is from other settings, and is passed over. */
  restore(nowNs: Ns): void {
    for (const table of TABLES.filter((each) => this.#memory.map.of(each).some(({ persistent }) => persistent))) {
      for (const file of this.#disk.list(`${table}-`)) {
        const address = Number(file.slice(table.length + 1));
        const [register] = this.#kept(table, address, 1);
        const bytes = this.#disk.read(file);
        if (!register || bytes?.length !== (isRunning(register) ? DOUBLE_BYTES : 2)) continue;
        if (isRunning(register)) this.#memory.resume(register, Buffer.from(bytes).readDoubleBE(), nowNs);
        else this.#memory.write(table, address, [wordAt(bytes, 0)], nowNs);
      }
    }
  }

  /** Whether a write to these addresses could be kept. */
  canSave(table: Table, address: number, count: number): boolean {
    return !this.#disk.failing || this.#kept(table, address, count).length === 0;
  }

  /** Call this after a write to these addresses. */
  save(table: Table, address: number, count: number, nowNs: Ns): void {
    const isKeptWord = (register: Register) => register.persistent && !isRunning(register);
    for (const [offset, word] of this.#memory.read(table, address, count, nowNs, isKeptWord).entries())
      if (word !== undefined) this.#disk.write(fileOf(table, address + offset), Uint8Array.from(wordBytes(word)));
    this.saveRunning(this.#kept(table, address, count), nowNs);
  }

  /**
   * Saves ramps and counters. Every read does so too, so that a total never falls below what was reported, even if the
   * process is killed.
   */
  saveRunning(registers: readonly Register[], nowNs: Ns): void {
    for (const register of registers.filter((each) => each.persistent && isRunning(each))) {
      const bytes = Buffer.alloc(DOUBLE_BYTES);
      bytes.writeDoubleBE(this.#memory.exactOf(register, nowNs));
      this.#disk.write(fileOf(register.table, register.address), bytes);
    }
  }

  #kept(table: Table, address: number, count: number): Register[] {
    return this.#memory.map.within(table, address, count).filter(({ persistent }) => persistent);
  }
}
