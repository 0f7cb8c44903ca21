/** The address spaces of the DCM core (section 11.3.4). A device smaller than its site repeats across it. */

export const INTERNAL_BYTES = 192;
export const ROM_BYTES = 0x1000;
export const DATA_SITE_END = 0x8000;
/** Where the I/O page begins in external data. */
export const IO_BASE = 0xff00;

/** What is read where nothing drives the data bus. */
const FLOATING = 0xff;

/** A board whose code site holds the user's `code` has our own descriptors here, in the on-chip ROM. */
const ROM_TABLE = 0x0800;

const CODE_SITE = { A: { start: 0x1000, end: 0x10000 }, B: { start: 0x8000, end: IO_BASE } } as const;

/** Something in the I/O page, addressed by its offset from FF00. */
export interface IoDevice {
  /** `undefined` if the offset is not this device's. */
  read(offset: number): number | undefined;
  write?(offset: number, byte: number): void;
  reset?(): void;
}

/** What is in a board's two sockets, and how they are jumpered. */
interface MemorySettings {
  readonly dataMemory: `${number}k`;
  readonly codeMemory: `${number}k`;
  readonly codeDevice: "ram" | "eprom" | "nvram";
  readonly memoryOption: keyof typeof CODE_SITE;
  /** The user's Intel HEX, if the code site holds any. */
  readonly code?: string;
}

const bytesIn = (size: string) => 1024 * Number.parseInt(size, 10);

export class Memory {
  readonly internal = new Uint8Array(INTERNAL_BYTES);
  readonly codeStart: number;
  readonly codeEnd: number;
  /** Where the descriptors of the TypeScript tasks begin. */
  readonly tableStart: number;
  /** The code site's device, by cell. */
  readonly code: Uint8Array;
  /** Is called before a write changes a cell. */
  onCodeChange?: (cell: number) => void;
  onCodeWritten?: (cell: number) => void;
  readonly #rom = new Map<number, number>();
  readonly #data: Uint8Array;
  readonly #settings: MemorySettings;
  readonly #devices: readonly IoDevice[];

  constructor(settings: MemorySettings, devices: readonly IoDevice[]) {
    this.#settings = settings;
    this.#devices = devices;
    this.#data = new Uint8Array(bytesIn(settings.dataMemory));
    this.code = new Uint8Array(bytesIn(settings.codeMemory)).fill(FLOATING);
    this.codeStart = CODE_SITE[settings.memoryOption].start;
    this.codeEnd = CODE_SITE[settings.memoryOption].end;
    this.tableStart = settings.code === undefined ? this.codeStart : ROM_TABLE;
  }

  readInternal(address: number): number {
    return this.internal[address] ?? FLOATING;
  }

  writeInternal(address: number, byte: number): void {
    this.internal[address] = byte;
  }

  readExternal(address: number): number {
    if (address < DATA_SITE_END) return this.#data[this.cellOfData(address)] ?? FLOATING;
    if (address < IO_BASE) return FLOATING;
    for (const device of this.#devices) {
      const byte = device.read(address - IO_BASE);
      if (byte !== undefined) return byte;
    }
    return FLOATING;
  }

  /** Under option B the code site is written through the data space, but read only as code. */
  writeExternal(address: number, byte: number): void {
    if (address < DATA_SITE_END) this.#data[this.cellOfData(address)] = byte;
    else if (address >= IO_BASE) for (const device of this.#devices) device.write?.(address - IO_BASE, byte & 0xff);
    else if (this.#settings.memoryOption === "B") this.writeCode(address, byte);
  }

  readCode(address: number): number {
    return (this.isInCodeSite(address) ? this.code[this.cellOfCode(address)] : this.#rom.get(address)) ?? FLOATING;
  }

  writeCode(address: number, byte: number): void {
    if (this.#settings.codeDevice === "eprom" || !this.isInCodeSite(address)) return;
    if (byte !== this.readCode(address)) this.onCodeChange?.(this.cellOfCode(address));
    this.program(address, [byte]);
    this.onCodeWritten?.(this.cellOfCode(address));
  }

  /** Writes the code site as a PROM programmer would, whatever its device. */
  program(address: number, bytes: readonly number[]): void {
    for (const [index, byte] of bytes.entries()) {
      if (this.isInCodeSite(address + index)) this.code[this.cellOfCode(address + index)] = byte;
      else this.#rom.set(address + index, byte);
    }
  }

  isInCodeSite(address: number): boolean {
    return address >= this.codeStart && address < this.codeEnd;
  }

  cellOfData(address: number): number {
    return address % this.#data.length;
  }

  /**
   * The device's cell for an address, which all mirrors of that address share. Each address outside the code site gives
   * a different negative number.
   */
  cellOfCode(address: number): number {
    return this.isInCodeSite(address) ? address & (this.code.length - 1) : -1 - address;
  }

  /** The sockets keep their contents through a reset; on-chip RAM and output latches do not. */
  reset(): void {
    this.internal.fill(0);
    for (const device of this.#devices) device.reset?.();
  }
}
