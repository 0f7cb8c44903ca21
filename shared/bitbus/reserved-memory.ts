/** The memory that is the firmware's, and what is wrong with a task's writing there. */
import { hex } from "../kernel/bytes.ts";
import type { BufferPool } from "./buffer-pool.ts";
import type { System } from "./executive/task.ts";
import type { Mistake, TaskFaults } from "./executive/task-faults.ts";
import { DATA_SITE_END, INTERNAL_BYTES, IO_BASE, type Memory } from "./hardware/memory.ts";
import { BANK_BYTES, BITS_START, type FirmwareMap, FREE_START, USER_BITS } from "./native/firmware-map.ts";
import { RAC_DESCRIPTOR } from "./rac.ts";

/** Section 11.3.1.2. It gives a master 1K, but Figure A-1 lets tasks begin at 0300, and we follow the figure. */
const EXTERNAL_BYTES = { slave: 0x100, master: 0x300 } as const;

/** Outside these offsets, the I/O page has the FIFO, the jumpers and reserved addresses (Table 11-2). */
const USER_IO = { start: 0x40, end: 0xe0 } as const;

export interface Layout {
  readonly isMaster: boolean;
  readonly map: FirmwareMap;
  /** On-chip RAM that data descriptors reserve. */
  readonly userBytes: number;
  /** `userBytes` and the initial tasks' stacks together. */
  readonly reservedBytes: number;
}

export class ReservedMemory {
  readonly layout: Layout;
  readonly #memory: Memory;
  readonly #pool: BufferPool;
  readonly #externalBytes: number;

  constructor(memory: Memory, pool: BufferPool, layout: Layout) {
    this.layout = layout;
    this.#memory = memory;
    this.#pool = pool;
    this.#externalBytes = EXTERNAL_BYTES[layout.isMaster ? "master" : "slave"];
  }

  inInternal(address: number, registerBank: number): Mistake | undefined {
    const mistake = (fault: Mistake["fault"], why: string) => ({
      fault,
      address,
      what: `wrote to ${hex(address, 2)}, ${why}`,
    });
    if (address >= INTERNAL_BYTES) return mistake("no-ram", "and the 8044's RAM ends at BF");
    const { map, reservedBytes } = this.layout;
    if (address === map.RQCLOCKUNIT || address === map.RQCLOCKUNIT + 1) return undefined;
    const isUserBits = address >= USER_BITS.start && address < USER_BITS.end;
    const isFirmwares =
      address === map.RQTASKID ||
      address === map.RQTASKPRIORITY ||
      (address < BANK_BYTES && registerBank !== RAC_DESCRIPTOR.registerBank) ||
      (address >= BITS_START && address < FREE_START && !isUserBits);
    if (isFirmwares) return mistake("firmware-ram", "which is the firmware's RAM");
    if (address < FREE_START + reservedBytes || this.#pool.isInTakenBuffer(address)) return undefined;
    return mistake("firmware-ram", "which is the firmware's RAM while no buffer there is in use");
  }

  inExternal(address: number): Mistake | undefined {
    if (address >= DATA_SITE_END) {
      const offset = address - IO_BASE;
      if (offset < 0 || (offset >= USER_IO.start && offset < USER_IO.end)) return undefined;
      const what = `wrote to ${hex(address, 4)}, in the firmware's part of the I/O page`;
      return { fault: "firmware-register", address, what };
    }
    const cell = this.#memory.cellOfData(address);
    if (cell >= this.#externalBytes) return undefined;
    const mirror = cell === address ? "" : `, which is ${hex(cell, 4)} in a dataMemory of this size`;
    const what = `wrote to external ${hex(address, 4)}${mirror}, and the firmware has 0000 to ${hex(this.#externalBytes - 1, 4)}`;
    return { fault: "firmware-ram", address, what };
  }

  /**
   * The memory as a TypeScript task sees it. A write to reserved memory is reported, and still happens, as on the
   * board.
   */
  watchedFor(registerBank: number, faults: TaskFaults): System["memory"] {
    const memory = this.#memory;
    const report = (mistake: Mistake | undefined) => mistake && faults.report(mistake);
    return {
      readInternal: (address) => memory.readInternal(address),
      readExternal: (address) => memory.readExternal(address),
      readCode: (address) => memory.readCode(address),
      writeCode: (address, byte) => memory.writeCode(address, byte),
      writeInternal: (address, byte) => {
        report(this.inInternal(address, registerBank));
        memory.writeInternal(address, byte);
      },
      writeExternal: (address, byte) => {
        report(this.inExternal(address));
        memory.writeExternal(address, byte);
      },
    };
  }
}
