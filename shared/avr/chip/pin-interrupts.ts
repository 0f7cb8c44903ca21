/** The external interrupts INTn, and the pin-change interrupts. */
import type { Core } from "./core.ts";
import { hookFlags, interruptAt } from "./interrupts.ts";
import type { ChipModel } from "./models.ts";
import type { Pins } from "./pins.ts";

const [PCIFR, EIFR, EIMSK, PCICR, EICRA, EICRB, PCMSK0] = [0x3b, 0x3c, 0x3d, 0x68, 0x69, 0x6a, 0x6b];

const SENSE = { low: 0, change: 1, falling: 2, rising: 3 } as const;

/** Told of each pin on which the firmware enables an interrupt. */
type OnArmed = (pin: string) => void;

export function addExternalInterrupts(core: Core, chip: ChipModel, pins: Pins, onArmed: OnArmed): void {
  const reviews = chip.interruptPins.map((pin, n) => {
    const mask = 1 << n;
    const onEdge = interruptAt(1 + n, [EIFR, mask], [EIMSK, mask]);
    const onLevel = { ...onEdge, constant: true };
    const sense = () => (core.read(EICRA + (n >> 2)) >> (2 * (n & 3))) & 3;
    const review = () => {
      const isEnabled = (core.read(EIMSK) & mask) !== 0;
      if (isEnabled) onArmed(pin);
      if (sense() !== SENSE.low) return core.review(onEdge);
      // A low level sets no flag, and interrupts for as long as it lasts.
      core.data[EIFR] = core.read(EIFR) & ~mask;
      return core.request(onLevel, isEnabled && !pins.isHigh(pin));
    };
    pins.onEdge(pin, (isHigh) => {
      if (sense() === SENSE.change || sense() === (isHigh ? SENSE.rising : SENSE.falling))
        core.data[EIFR] = core.read(EIFR) | mask;
      review();
    });
    return review;
  });
  const after = () => {
    for (const review of reviews) review();
  };
  hookFlags(core, { flags: EIFR, enables: EIMSK, after });
  for (const register of [EICRA, EICRB]) core.afterWrite(register, after);
}

export function addPinChangeInterrupts(core: Core, chip: ChipModel, pins: Pins, onArmed: OnArmed): void {
  const interrupts = chip.pinChangeGroups.map((group, n) => {
    const interrupt = interruptAt(1 + chip.interruptPins.length + n, [PCIFR, 1 << n], [PCICR, 1 << n]);
    const isSelected = (bit: number) => (core.read(PCMSK0 + n) & (1 << bit)) !== 0;
    for (const [bit, pin] of group.entries())
      pins.onEdge(pin, () => isSelected(bit) && core.cpu.setInterruptFlag(interrupt));
    core.afterWrite(PCMSK0 + n, () => {
      for (const [bit, pin] of group.entries()) if (isSelected(bit)) onArmed(pin);
    });
    return interrupt;
  });
  const after = () => {
    for (const interrupt of interrupts) core.review(interrupt);
  };
  hookFlags(core, { flags: PCIFR, enables: PCICR, after });
}
