import type { Interrupt } from "../avr8js.ts";
import { Alarm } from "./alarm.ts";
import type { Core } from "./core.ts";
import { interruptAt } from "./interrupts.ts";

export const MCUSR = 0x54;

/** The bits of MCUSR. */
export const RESET_FLAG = { power: 0x01, external: 0x02, watchdog: 0x08 } as const;

const WDTCSR = 0x60;
const [WDIF, WDIE, WDP3, WDCE, WDE, WDP2_0] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x07];

const OSCILLATOR_HZ = 128_000;
const SHORTEST_TICKS = 2048;
const LONGEST_PRESCALER = 9;

/** For so long after WDCE, the time-out may be changed and WDE cleared. */
const CHANGE_CYCLES = 4;

export class Watchdog {
  readonly #core: Core;
  readonly #clockHz: number;
  readonly #interrupt: Interrupt;
  readonly #reset: (afterSeconds: number) => void;
  readonly #alarm: Alarm;
  #fedAt: number;
  #changeableUntil = -1;

  /** MCUSR must already say why the chip was reset. */
  constructor(core: Core, vector: number, clockHz: number, reset: (afterSeconds: number) => void) {
    this.#core = core;
    this.#clockHz = clockHz;
    this.#reset = reset;
    this.#alarm = new Alarm(core, () => this.#checkTimeOut());
    this.#fedAt = core.cycles;
    this.#interrupt = interruptAt(vector, [WDTCSR, WDIF], [WDTCSR, WDIE]);
    core.cpu.onWatchdogReset = () => {
      this.#fedAt = core.cycles;
    };
    core.onWrite(WDTCSR, (value) => this.#write(value));
    core.onWrite(MCUSR, (value) => {
      core.data[MCUSR] = core.read(MCUSR) & value;
    });
    this.#write(0);
  }

  get #control(): number {
    return this.#core.read(WDTCSR);
  }

  get #isOn(): boolean {
    return (this.#control & (WDE | WDIE)) !== 0;
  }

  get #seconds(): number {
    const prescaler = ((this.#control & WDP3) >> 2) | (this.#control & WDP2_0);
    return (SHORTEST_TICKS << Math.min(prescaler, LONGEST_PRESCALER)) / OSCILLATOR_HZ;
  }

  get #dueAt(): number {
    return this.#fedAt + Math.round(this.#seconds * this.#clockHz);
  }

  #write(value: number): void {
    const core = this.#core;
    const old = this.#control;
    const mayChange = core.cycles <= this.#changeableUntil && !(value & WDCE);
    const guarded = (mayChange ? value : old | (value & WDE)) & (WDE | WDP3 | WDP2_0);
    // After its own reset it stays on until WDRF is cleared, so firmware that forgets is reset again and again.
    const forced = core.read(MCUSR) & RESET_FLAG.watchdog ? WDE : 0;
    this.#changeableUntil = value & WDCE && value & WDE ? core.cycles + CHANGE_CYCLES : -1;
    if (!this.#isOn) this.#fedAt = core.cycles;
    core.data[WDTCSR] = (old & ~value & WDIF) | (value & WDIE) | guarded | forced;
    core.review(this.#interrupt);
    this.#schedule();
  }

  #schedule(): void {
    if (this.#isOn) this.#alarm.ringBy(this.#dueAt);
  }

  #checkTimeOut(): void {
    const core = this.#core;
    if (this.#isOn && core.cycles >= this.#dueAt) {
      // With both bits set, the first time-out interrupts, and the handler's start clears WDIE so that the next resets.
      const resets = this.#control & WDE && (!(this.#control & WDIE) || this.#control & WDIF);
      if (resets) this.#reset(this.#seconds);
      else core.cpu.setInterruptFlag(this.#interrupt);
      this.#fedAt = core.cycles;
    }
    this.#schedule();
  }

  /** The processor has gone to this word address for an interrupt. */
  vectored(pc: number): void {
    if (pc === this.#interrupt.address && this.#control & WDE) this.#core.data[WDTCSR] = this.#control & ~WDIE;
  }
}
