/**
 * The 24 lines of the iRCB 44/10 (sections 13.2.2 and 13.6.2.1). Every pin has a pull-up. A one in
 * the latch of port A or C pulls its pin low, and so may the equipment outside; a read gives the
 * inverse of the pins. So an output reads back as written, and an input needs a zero in its latch.
 */
import type { IoDevice } from "./memory.ts";

/** The iRCB 44/10's ports, as offsets from `IO_BASE`. */
export const PORT = { A: 0xc0, B: 0xc1, C: 0xc2 } as const;

type PortName = keyof typeof PORT;

export class ParallelPorts implements IoDevice {
  onOutput?: () => void;
  beforeInput?: () => void;
  readonly #latches = new Uint8Array(3);
  readonly #pulledLow = new Uint8Array(3);

  read(offset: number): number | undefined {
    const latch = offset < PORT.A ? undefined : this.#latches[offset - PORT.A];
    return latch === undefined ? undefined : latch | (this.#pulledLow[offset - PORT.A] ?? 0);
  }

  write(offset: number, byte: number): void {
    if ((offset !== PORT.A && offset !== PORT.C) || this.#latches[offset - PORT.A] === byte) return;
    this.#latches[offset - PORT.A] = byte;
    this.onOutput?.();
  }

  /** Whether the offset is a port's, and nothing listens for changes of the outputs. */
  isUnwatched(offset: number): boolean {
    return offset >= PORT.A && offset <= PORT.C && !this.onOutput;
  }

  /** Gives a function that puts the latches back as they are now. */
  checkpoint(): () => void {
    const latches = this.#latches.slice();
    return () => this.#latches.set(latches);
  }

  reset(): void {
    this.write(PORT.A, 0);
    this.write(PORT.C, 0);
  }

  /** The outside pulls low the pins whose bits are zero, and lets go of the rest. */
  drive(port: PortName, levels: number): void {
    this.beforeInput?.();
    this.#pulledLow[PORT[port] - PORT.A] = ~levels;
  }

  /** The voltages on the connector: a one is high. */
  pins(port: PortName): number {
    return ~(this.read(PORT[port]) ?? 0) & 0xff;
  }
}
