/** The EEPROM's registers, from the data sheet. Its cells are kept by the board. */
import type { Core } from "./core.ts";
import { interruptAt } from "./interrupts.ts";
import type { ChipModel } from "./models.ts";

export interface EepromCells {
  read(address: number): number;
  /** The cell has this value from that cycle on. */
  write(address: number, value: number, doneCycle: number): void;
}

const [EECR, EEDR, EEARL, EEARH] = [0x3f, 0x40, 0x41, 0x42];
const [EEPM1, EEPM0, EERIE, EEMPE, EEPE, EERE] = [0x20, 0x10, 0x08, 0x04, 0x02, 0x01];

/** The time to erase a cell, and the time to write it. Together they make the data sheet's 3.4 ms. */
const PHASE_SECONDS = 1.7e-3;

/** For so long after EEMPE is set, setting EEPE starts a write. */
const ENABLED_CYCLES = 4;

/** The processor is halted for so long by a read, and by the start of a write. */
const HALT_CYCLES = { read: 4, write: 2 };

export function addEeprom(core: Core, chip: ChipModel, clockHz: number, cells: EepromCells): void {
  const ready = { ...interruptAt(chip.vectors.eeprom, [EECR, EEPE], [EECR, EERIE], true), inverseFlag: true };
  const address = () => ((core.read(EEARH) << 8) | core.read(EEARL)) % chip.eepromBytes;

  function setControl(mask: number, bits: number): void {
    core.data[EECR] = (core.read(EECR) & ~mask) | (bits & mask);
    core.review(ready);
  }

  /** Erasing sets all of a cell's bits, and writing can only clear them. */
  function program(erases: boolean, writes: boolean): void {
    const cycles = (Number(erases) + Number(writes)) * Math.round(PHASE_SECONDS * clockHz);
    const value = (erases ? 0xff : cells.read(address())) & (writes ? core.read(EEDR) : 0xff);
    setControl(EEPE, EEPE);
    core.at(core.cycles + cycles, () => setControl(EEPE, 0));
    core.cpu.cycles += HALT_CYCLES.write;
    if (erases || writes) cells.write(address(), value, core.cycles + cycles);
  }

  core.onWrite(EECR, (value) => {
    const old = core.read(EECR);
    // While a write is under way, only EERIE can be changed.
    if (old & EEPE) return setControl(EERIE, value);
    setControl(EEPM1 | EEPM0 | EERIE | EEMPE, value);
    if (value & EEMPE) core.at(core.cycles + ENABLED_CYCLES, () => setControl(EEMPE, 0));
    if (value & EERE) {
      core.data[EEDR] = cells.read(address());
      core.cpu.cycles += HALT_CYCLES.read;
    } else if (value & EEPE && old & EEMPE) program(!(value & EEPM1), !(value & EEPM0));
  });
}
