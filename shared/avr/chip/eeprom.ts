/** avr8js's EEPROM, on cells that the board keeps. */
import { avr8js } from "../avr8js.ts";
import type { Core } from "./core.ts";
import { interruptAt } from "./interrupts.ts";
import type { ChipModel } from "./models.ts";

export interface EepromCells {
  read(address: number): number;
  /** The cell has this value from that cycle on. */
  write(address: number, value: number, doneCycle: number): void;
}

const [EERIE, EEMPE, EEPE, EERE] = [0x08, 0x04, 0x02, 0x01];

/** For each of erasing and writing, so that both take the data sheet's 3.4 ms. */
const PHASE_SECONDS = 1.7e-3;

export function addEeprom(core: Core, chip: ChipModel, clockHz: number, cells: EepromCells): void {
  const { Eeprom, eepromConfig } = avr8js();
  const { EECR } = eepromConfig;
  const phaseCycles = Math.round(PHASE_SECONDS * clockHz);
  const cell = (address: number) => address % chip.eepromBytes;
  let change: { address: number; value: number; phases: number } | undefined;
  const alter = (address: number, alteration: (value: number) => number) => {
    const value = alteration(change?.value ?? cells.read(cell(address)));
    change = { address: cell(address), value, phases: (change?.phases ?? 0) + 1 };
  };
  new Eeprom(
    core.cpu,
    {
      readMemory: (address) => cells.read(cell(address)),
      eraseMemory: (address) => alter(address, () => 0xff),
      writeMemory: (address, value) => alter(address, (old) => old & value),
    },
    {
      ...eepromConfig,
      eepromReadyInterrupt: 2 * chip.vectors.eeprom,
      eraseCycles: phaseCycles,
      writeCycles: phaseCycles,
    },
  );
  const ready = { ...interruptAt(chip.vectors.eeprom, [EECR, EEPE], [EECR, EERIE], true), inverseFlag: true };
  const write = core.cpu.writeHooks[EECR];
  core.onWrite(EECR, (value, mask) => {
    const old = core.read(EECR);
    // avr8js would let a write to EECR clear EEPE, and goes on interrupting while EEPE is set.
    if (old & EEPE) core.data[EECR] = (old & ~EERIE) | (value & EERIE);
    // It would also take EEMPE and EEPE in one write.
    else write?.(value & EERE || !(old & EEMPE) ? value & ~EEPE : value, old, EECR, mask);
    core.review(ready);
    if (change) cells.write(change.address, change.value, core.cycles + change.phases * phaseCycles);
    change = undefined;
  });
}
