/** The analogue-to-digital converter: single conversions and free running, on single-ended inputs. It is ideal. */
import type { Timer } from "../../kernel/event-queue.ts";
import type { Interrupt } from "../avr8js.ts";
import type { Core } from "./core.ts";
import { interruptAt } from "./interrupts.ts";
import type { ChipModel } from "./models.ts";
import { type Pins, SUPPLY_VOLTS } from "./pins.ts";

export const AREF = "AREF";

const [ADCL, ADCH, ADCSRA, ADCSRB, ADMUX] = [0x78, 0x79, 0x7a, 0x7b, 0x7c];
const [ADEN, ADSC, ADATE, ADIF, ADIE, ADPS] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x07];
const [ADLAR, MUX4_0, MUX5, ADTS] = [0x20, 0x1f, 0x08, 0x07];

/** In cycles of the ADC's own clock. */
const [FIRST_CONVERSION, CONVERSION] = [25, 13];

const STEPS = 1024;

export class Adc {
  readonly #core: Core;
  readonly #chip: ChipModel;
  readonly #pins: Pins;
  readonly #interrupt: Interrupt;
  #conversion: Timer | undefined;
  /** The cycle from which its prescaler counts. */
  #enabledAt = 0;
  #result = 0;
  #isWarm = false;
  #isPowered = true;
  /** From a read of ADCL until one of ADCH, a new result is lost. */
  #isLocked = false;

  constructor(core: Core, chip: ChipModel, pins: Pins) {
    this.#core = core;
    this.#chip = chip;
    this.#pins = pins;
    this.#interrupt = interruptAt(chip.vectors.adc, [ADCSRA, ADIF], [ADCSRA, ADIE]);
    core.onWrite(ADCSRA, (value) => this.#write(value));
    for (const register of [ADCL, ADCH]) {
      core.onWrite(register, () => {});
      core.onRead(register, () => {
        this.#isLocked = register === ADCL;
        const word = core.read(ADMUX) & ADLAR ? this.#result << 6 : this.#result;
        return register === ADCL ? word & 0xff : word >> 8;
      });
    }
  }

  setPowered(isPowered: boolean): void {
    this.#isPowered = isPowered;
  }

  startForSleep(): void {
    if (this.#isPowered) this.#start(this.#core.cycles);
  }

  /** Starts a conversion at the ADC clock's first edge from this cycle on, unless the ADC is disabled or busy. */
  #start(cycle: number): void {
    const core = this.#core;
    const control = core.read(ADCSRA);
    if (this.#conversion || !(control & ADEN)) return;
    core.data[ADCSRA] = control | ADSC;
    if (!this.#isPowered) {
      core.warn("starts a conversion while PRADC is set, and it never ends");
      return;
    }
    const result = this.#sample();
    const divider = 1 << Math.max(1, control & ADPS);
    const edges = Math.ceil((cycle - this.#enabledAt) / divider) + (this.#isWarm ? CONVERSION : FIRST_CONVERSION);
    const doneAt = this.#enabledAt + edges * divider;
    this.#conversion = core.at(doneAt, () => this.#finish(result, doneAt));
  }

  #write(value: number): void {
    const core = this.#core;
    if (!(core.read(ADCSRA) & ADEN)) this.#enabledAt = core.cycles;
    if (!(value & ADEN)) {
      this.#conversion?.cancel();
      this.#conversion = undefined;
      this.#isWarm = false;
    }
    const kept = (core.read(ADCSRA) & ~value & ADIF) | (this.#conversion ? ADSC : 0);
    core.data[ADCSRA] = (value & ~(ADIF | ADSC)) | kept;
    core.review(this.#interrupt);
    if (value & ADSC) this.#start(core.cycles);
    // This also warns of a trigger that is not emulated, whose conversion would never start.
    this.#isFreeRunning();
  }

  #isFreeRunning(): boolean {
    const core = this.#core;
    if (!(core.read(ADCSRA) & ADATE)) return false;
    if (core.read(ADCSRB) & ADTS) core.warn("has a timer or a pin trigger its ADC, which is not emulated");
    return !(core.read(ADCSRB) & ADTS);
  }

  #sample(): number {
    const core = this.#core;
    const { adcInputs, internalReferences } = this.#chip;
    const input = adcInputs[(core.read(ADMUX) & MUX4_0) | (core.read(ADCSRB) & MUX5 ? 0x20 : 0)];
    const refs = core.read(ADMUX) >> 6;
    const reference = refs === 0 ? this.#pins.volts(AREF) : refs === 1 ? SUPPLY_VOLTS : internalReferences[refs - 2];
    if (input === undefined || reference === undefined) {
      core.warn("uses a differential or reserved setting of ADMUX, which is not emulated and reads 0");
      return 0;
    }
    const volts = typeof input === "number" ? input : this.#pins.volts(input);
    return volts >= reference ? STEPS - 1 : Math.floor((volts * STEPS) / reference);
  }

  #finish(result: number, cycle: number): void {
    const core = this.#core;
    if (!this.#isLocked) this.#result = result;
    this.#conversion = undefined;
    this.#isWarm = true;
    core.data[ADCSRA] = core.read(ADCSRA) & ~ADSC;
    core.cpu.setInterruptFlag(this.#interrupt);
    if (this.#isFreeRunning()) this.#start(cycle);
  }
}
