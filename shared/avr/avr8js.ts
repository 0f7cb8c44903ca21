/** npm's avr8js, loaded when the first board is powered on. A step cannot wait for an `import()`. */
import { createRequire } from "node:module";
import type * as Library from "avr8js";

/** The first and the last address of SRAM. */
export interface Ram {
  readonly start: number;
  readonly end: number;
}

/** The owner of a processor, which is told of each access that is not to SRAM. */
export interface ProcessorHost {
  /** A peripheral's register has been read or written. */
  touched(): void;
  beyondMemory(): void;
}

interface Avr8js {
  readonly Processor: new (flash: Uint16Array, ram: Ram, host: ProcessorHost) => Processor;
  readonly execute: Execute;
}

function load(): Avr8js {
  const library: typeof Library = createRequire(import.meta.url)("avr8js");

  class Processor extends library.CPU {
    readonly #host: ProcessorHost;
    readonly #ramStart: number;

    constructor(flash: Uint16Array, ram: Ram, host: ProcessorHost) {
      // avr8js always counts SRAM from 0x100, wherever the chip's begins.
      super(flash, ram.end + 1 - 0x100);
      this.#host = host;
      this.#ramStart = ram.start;
    }

    override readData(address: number): number {
      const hook = address < this.#ramStart ? this.readHooks[address] : undefined;
      if (!hook) return this.data[address] ?? this.#beyondMemory();
      this.#host.touched();
      return hook(address);
    }

    override writeData(address: number, value: number, mask?: number): void {
      if (address < this.#ramStart && this.writeHooks[address]) {
        this.#host.touched();
        super.writeData(address, value, mask);
      } else if (address >= 0 && address < this.data.length) this.data[address] = value;
      else this.#beyondMemory();
    }

    #beyondMemory(): number {
      this.#host.beyondMemory();
      return 0;
    }
  }

  return { Processor, execute: library.avrInstruction };
}

let loaded: Avr8js | undefined;

export function avr8js(): Avr8js {
  loaded ??= load();
  return loaded;
}

export type Processor = Library.CPU;

/** Runs one instruction. */
export type Execute = typeof Library.avrInstruction;

export type Interrupt = Parameters<Processor["queueInterrupt"]>[0];
