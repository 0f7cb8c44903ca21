import type { Interrupt } from "../avr8js.ts";
import type { Core } from "./core.ts";

type Bit = readonly [register: number, mask: number];

/** Its flag is cleared as its handler begins, unless it is `constant`: then it lasts as long as its cause. */
export function interruptAt(vector: number, flag: Bit, enable: Bit, constant = false): Interrupt {
  const [[flagRegister, flagMask], [enableRegister, enableMask]] = [flag, enable];
  return { address: 2 * vector, flagRegister, flagMask, enableRegister, enableMask, constant };
}

export interface FlagRegisters {
  readonly flags: number;
  readonly enables: number;
  /** Called before either is written, and after. */
  before?(): void;
  after(): void;
}

/** A register of flags that are cleared by writing 1 to them, and one that enables their interrupts. */
export function hookFlags(core: Core, { flags, enables, before, after }: FlagRegisters): void {
  core.onWrite(flags, (value, mask) => {
    before?.();
    core.data[flags] = core.read(flags) & ~(value & mask);
    after();
  });
  core.onWrite(enables, (value) => {
    before?.();
    core.data[enables] = value;
    after();
  });
}
