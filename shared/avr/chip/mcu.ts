/** One chip from one reset to the next: its parts, and which of them have a clock. */
import { Adc } from "./adc.ts";
import { Core, type Waking } from "./core.ts";
import { addEeprom, type EepromCells } from "./eeprom.ts";
import type { Firmware } from "./firmware.ts";
import type { Reports } from "./guards.ts";
import { addMissingParts, warnOfPart } from "./missing-parts.ts";
import type { ChipModel } from "./models.ts";
import { addExternalInterrupts, addPinChangeInterrupts } from "./pin-interrupts.ts";
import { type Inputs, Pins } from "./pins.ts";
import { TimerCounter } from "./timer.ts";
import { Usart } from "./usart.ts";
import { MCUSR, Watchdog } from "./watchdog.ts";

const [SMCR, MCUCR, PRR0, PRR1] = [0x53, 0x55, 0x64, 0x65];
const [SE, PUD, IVSEL, PRADC] = [0x01, 0x10, 0x02, 0x01];

interface SleepMode {
  readonly name: string;
  /** Which of the timers and USARTs go on. */
  readonly clocks: "all" | "timer 2" | "none";
  /** How long waking takes. If the crystal was stopped, that is the start-up time that an Arduino's fuses set. */
  readonly wakeCycles: number;
  /** The ADC has its clock, and starts a conversion if it is enabled. It and the EEPROM can end this sleep. */
  readonly converts?: true;
}

/** By the value of SM. */
const SLEEP_MODES: readonly (SleepMode | undefined)[] = [
  { name: "idle", clocks: "all", wakeCycles: 0, converts: true },
  { name: "ADC noise reduction", clocks: "none", wakeCycles: 0, converts: true },
  { name: "power-down", clocks: "none", wakeCycles: 16_384 },
  { name: "power-save", clocks: "timer 2", wakeCycles: 16_384 },
  undefined,
  undefined,
  { name: "standby", clocks: "none", wakeCycles: 6 },
  { name: "extended standby", clocks: "timer 2", wakeCycles: 6 },
];

/** What stays the same across resets. */
export interface Circuit {
  readonly chip: ChipModel;
  readonly firmware: Firmware;
  readonly clockHz: number;
  readonly inputs: Inputs;
  readonly eeprom: EepromCells;
  readonly reports: Reports;
  readonly skipsWaiting: boolean;
  /** The firmware has enabled an interrupt on this pin. */
  armed(pin: string): void;
  watchdogExpired(afterSeconds: number): void;
}

/** The state that survives a reset. */
export interface Remains {
  readonly cycles: number;
  readonly sram: Uint8Array;
  /** MCUSR. */
  readonly resetFlags: number;
}

export class Mcu {
  readonly core: Core;
  readonly pins: Pins;
  readonly usarts: readonly Usart[];
  readonly #chip: ChipModel;
  readonly #timers: readonly TimerCounter[];
  readonly #adc: Adc;
  #sleep: SleepMode | undefined;

  constructor(circuit: Circuit, { cycles, sram, resetFlags }: Remains) {
    const { chip, clockHz, armed } = circuit;
    const sleep = { enter: () => this.#enterSleep(), leave: () => this.#setSleep(undefined) };
    const core = new Core({ ...circuit, cycles, sleep, vectored: (pc) => watchdog.vectored(pc) });
    const pins = new Pins(core, chip, circuit.inputs);
    this.core = core;
    this.pins = pins;
    this.#chip = chip;
    core.data.set(sram, chip.ram.start);
    core.data[MCUSR] = resetFlags;
    this.usarts = chip.usarts.map((model) => new Usart(core, model, pins));
    this.#timers = chip.timers.map((model) => new TimerCounter(core, model, pins));
    this.#adc = new Adc(core, chip, pins);
    const watchdog = new Watchdog(core, chip.vectors.watchdog, clockHz, circuit.watchdogExpired);
    addExternalInterrupts(core, chip, pins, armed);
    addPinChangeInterrupts(core, chip, pins, armed);
    addEeprom(core, chip, clockHz, circuit.eeprom);
    addMissingParts(core);
    this.#hookControl();
  }

  /** As people say it: `running`, `halted`, or the mode of its sleep. */
  get state(): string {
    return this.#sleep ? `asleep, ${this.#sleep.name}` : this.core.state;
  }

  /** `flag` is the bit of MCUSR for this reset's cause. */
  remainsAfter(flag: number): Remains {
    const { core } = this;
    return { cycles: core.cycles, sram: core.data.subarray(this.#chip.ram.start), resetFlags: core.read(MCUSR) | flag };
  }

  dutyOf(pin: string): number | undefined {
    if (this.pins.mode(pin) !== "output") return undefined;
    return this.#timers.map((timer) => timer.dutyOf(pin)).find((duty) => duty !== undefined);
  }

  #hookControl(): void {
    const { core } = this;
    core.afterWrite(MCUCR, (value) => {
      this.pins.allowPullUps(!(value & PUD));
      if (value & IVSEL) warnOfPart(core, "a bootloader's interrupt vectors");
    });
    for (const register of [PRR0, PRR1]) core.afterWrite(register, () => this.#setClocks());
  }

  #enterSleep(): Waking | undefined {
    const control = this.core.read(SMCR);
    if (!(control & SE)) return undefined;
    const mode = SLEEP_MODES[(control >> 1) & 7];
    if (!mode) {
      warnOfPart(this.core, "a reserved sleep mode");
      return undefined;
    }
    this.#setSleep(mode);
    if (mode.converts) this.#adc.startForSleep();
    // The vectors begin with those of the pins and the watchdog, and the three of timer 2 come next.
    const lastVector = mode.converts ? Infinity : this.#chip.vectors.watchdog + (mode.clocks === "timer 2" ? 3 : 0);
    return { cycles: mode.wakeCycles, lastVector };
  }

  #setSleep(mode: SleepMode | undefined): void {
    const changesClocks = (mode ?? this.#sleep)?.clocks !== "all";
    this.#sleep = mode;
    if (changesClocks) this.#setClocks();
  }

  #setClocks(): void {
    const reduced = this.core.read(PRR0) | (this.core.read(PRR1) << 8);
    const { clocks = "all" } = this.#sleep ?? {};
    const isPowered = ({ powerBit }: { powerBit: number }) => !(reduced & (1 << powerBit));
    for (const usart of this.usarts) usart.setClocked(isPowered(usart.model) && clocks === "all");
    for (const timer of this.#timers) {
      const goesOn = clocks === "all" || (clocks === "timer 2" && timer.model.number === 2);
      timer.setClocked(isPowered(timer.model) && goesOn);
    }
    this.#adc.setPowered(!(reduced & PRADC));
  }
}
