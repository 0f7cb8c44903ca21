/**
 * A Timer/Counter's registers, clock and pins. It is brought up to date only when the firmware looks, or when it
 * interrupts or changes a pin, so a sleeping chip costs next to nothing.
 */
import type { Interrupt } from "../avr8js.ts";
import { Alarm } from "./alarm.ts";
import type { Core } from "./core.ts";
import { ACTION, Counter, compareFlag, FLAG } from "./counter.ts";
import { hookFlags, interruptAt } from "./interrupts.ts";
import type { TimerModel } from "./models.ts";
import type { Pins } from "./pins.ts";
import { WAVEFORM_MODES } from "./waveform-modes.ts";

const [TIFR0, TIMSK0] = [0x35, 0x6e];

/** By the value of CS. Beyond these, 6 counts its pin's falling edges and 7 its rising ones. */
const DIVIDERS = [0, 1, 8, 64, 256, 1024];
const TIMER2_DIVIDERS = [0, 1, 8, 32, 64, 128, 256, 1024];
const [ON_FALLING, ON_RISING] = [6, 7];

const ICES = 0x40;

/** The registers' offsets from TCCRnA, by the timer's width. */
const OFFSETS = { 8: { force: 1, count: 2, compare: 3 }, 16: { force: 2, count: 4, compare: 8 } } as const;
const ICR_OFFSET = 6;

export class TimerCounter {
  readonly model: TimerModel;
  readonly #core: Core;
  readonly #pins: Pins;
  readonly #counter: Counter;
  readonly #alarm: Alarm;
  readonly #flags: number;
  readonly #enables: number;
  readonly #interrupts = new Map<number, Interrupt>();
  /** The high byte of any 16-bit access. */
  #temp = 0;
  #divider = 0;
  #isClocked = true;
  #countedTo = 0;

  constructor(core: Core, model: TimerModel, pins: Pins) {
    const { number, bits, outputs, firstVector, clockPin, capturePin } = model;
    this.model = model;
    this.#core = core;
    this.#pins = pins;
    this.#alarm = new Alarm(core, () => {
      this.#catchUp();
      this.#schedule();
    });
    this.#flags = TIFR0 + number;
    this.#enables = TIMSK0 + number;
    this.#counter = new Counter(bits, outputs.length, {
      flag: (mask) => this.#flag(mask),
      output: (unit) => this.#drive(unit),
    });
    const masks = [...(bits === 16 ? [FLAG.capture] : []), ...outputs.map((_, n) => compareFlag(n)), FLAG.overflow];
    for (const [index, mask] of masks.entries())
      this.#interrupts.set(mask, interruptAt(firstVector + index, [this.#flags, mask], [this.#enables, mask]));
    this.#hookControl();
    this.#hookValues();
    if (clockPin) pins.onEdge(clockPin, (isHigh) => this.#clockEdge(isHigh));
    if (capturePin) pins.onEdge(capturePin, (isHigh) => this.#captureEdge(isHigh));
  }

  setClocked(isClocked: boolean): void {
    if (isClocked === this.#isClocked) return;
    this.#catchUp();
    this.#isClocked = isClocked;
    this.#schedule();
  }

  /** The share of the time for which its PWM holds this pin high, if it drives the pin so. */
  dutyOf(pin: string): number | undefined {
    const { units, isPwm, mode, top } = this.#counter;
    const unit = units[this.model.outputs.indexOf(pin)];
    if (!unit || unit.action === ACTION.none || this.#divider === 0) return undefined;
    if (unit.action === ACTION.toggle) return 0.5;
    if (!isPwm) return undefined;
    const share = Math.min(1, mode.kind === "fast" ? (unit.written + 1) / (top + 1) : unit.written / (top || 1));
    return unit.action === ACTION.clear ? share : 1 - share;
  }

  get #controlB(): number {
    return this.#core.read(this.model.address + 1);
  }

  #hookControl(): void {
    const core = this.#core;
    const { address, bits } = this.model;
    for (let offset = 0; offset <= OFFSETS[bits].force; offset++) {
      const forces = offset === OFFSETS[bits].force;
      this.#onWrite(address + offset, (value) => {
        // FOCnx always read 0. They share TCCRnB in an 8-bit timer, and are all of TCCRnC in the others.
        core.data[address + offset] = forces ? value & 0x0f : value;
        this.#configure();
        for (const unit of forces && !this.#counter.isPwm ? this.model.outputs.keys() : [])
          if (value & (0x80 >> unit)) this.#counter.match(unit);
      });
    }
    const after = () => {
      for (const interrupt of this.#interrupts.values()) core.review(interrupt);
      this.#schedule();
    };
    hookFlags(core, { flags: this.#flags, enables: this.#enables, before: () => this.#catchUp(), after });
    this.#onRead(this.#flags, () => core.read(this.#flags));
  }

  #hookValues(): void {
    const counter = this.#counter;
    const { address, bits } = this.model;
    const { count, compare } = OFFSETS[bits];
    this.#hookValue(
      address + count,
      (value) => counter.writeCount(value),
      () => counter.count,
    );
    for (const [index, unit] of counter.units.entries()) {
      const at = address + compare + (index * bits) / 8;
      this.#hookValue(at, (value) => {
        counter.writeUnit(unit, value);
        this.#core.data[at] = unit.written;
        if (bits === 16) this.#core.data[at + 1] = unit.written >> 8;
      });
    }
    const writeCapture = (value: number) => {
      if (counter.mode.top === "ICR") counter.captured = value;
    };
    if (bits === 16) this.#hookValue(address + ICR_OFFSET, writeCapture, () => counter.captured);
  }

  /** A 16-bit value moves as one when its low byte is read or written. */
  #hookValue(address: number, write: (value: number) => void, read?: () => number): void {
    this.#onWrite(address, (low) => write((this.#temp << 8) | low));
    if (read) {
      this.#onRead(address, () => {
        this.#temp = read() >> 8;
        return read() & 0xff;
      });
    }
    if (this.model.bits === 8) return;
    this.#core.onWrite(address + 1, (high) => {
      this.#temp = high;
    });
    if (read) this.#core.onRead(address + 1, () => this.#temp);
  }

  #onWrite(address: number, write: (value: number) => void): void {
    this.#core.onWrite(address, (value) => {
      // While PRR stops a timer, its registers cannot be written.
      if (!this.#isClocked) return;
      this.#catchUp();
      write(value);
      this.#schedule();
    });
  }

  #onRead(address: number, read: () => number): void {
    this.#core.onRead(address, () => {
      this.#catchUp();
      return read();
    });
  }

  #configure(): void {
    const counter = this.#counter;
    const { number, bits, address } = this.model;
    const controlA = this.#core.read(address);
    const wgm = (controlA & 3) | ((this.#controlB >> 1) & (bits === 8 ? 4 : 12));
    const mode = WAVEFORM_MODES[bits][wgm];
    // A reserved mode is not warned of at once, since firmware may pass through one between writing TCCRnA and TCCRnB.
    if (mode) counter.mode = mode;
    this.#divider = mode ? ((number === 2 ? TIMER2_DIVIDERS : DIVIDERS)[this.#controlB & 7] ?? 0) : 0;
    if (!mode && this.#controlB & 7) this.#warnIfStillReserved(wgm, controlA);
    for (const [index, unit] of counter.units.entries()) {
      const action = (controlA >> (6 - 2 * index)) & 3;
      const canToggle = !counter.isPwm || (index === 0 && counter.mode.togglesA);
      const wasConnected = unit.action !== ACTION.none;
      unit.action = action === ACTION.toggle && !canToggle ? ACTION.none : action;
      if (wasConnected || unit.action !== ACTION.none) this.#drive(index);
    }
  }

  #warnIfStillReserved(wgm: number, controlA: number): void {
    const core = this.#core;
    const { number, address } = this.model;
    const controlB = this.#controlB;
    core.at(core.cycles + 2 ** 10, () => {
      if (core.read(address) === controlA && this.#controlB === controlB)
        core.warn(`leaves timer ${number} in the reserved mode ${wgm}, in which it stands still here`);
    });
  }

  #drive(index: number): void {
    const [unit, pin] = [this.#counter.units[index], this.model.outputs[index]];
    if (unit && pin) this.#pins.override(pin, unit.action === ACTION.none ? undefined : { isHigh: unit.isHigh });
  }

  #flag(mask: number): void {
    const interrupt = this.#interrupts.get(mask);
    if (interrupt) this.#core.cpu.setInterruptFlag(interrupt);
  }

  #clockEdge(isHigh: boolean): void {
    if (this.#isClocked && (this.#controlB & 7) === (isHigh ? ON_RISING : ON_FALLING)) this.#counter.advance(1);
  }

  #captureEdge(isHigh: boolean): void {
    const counter = this.#counter;
    if (!this.#isClocked || counter.mode.top === "ICR" || isHigh !== ((this.#controlB & ICES) !== 0)) return;
    this.#catchUp();
    counter.captured = counter.count;
    this.#flag(FLAG.capture);
  }

  /** The prescaler runs freely, so a timer's first tick comes after a part of its period. */
  #catchUp(): void {
    const [from, to, divider] = [this.#countedTo, this.#core.cycles, this.#divider];
    this.#countedTo = to;
    if (divider > 0 && this.#isClocked) this.#counter.advance(Math.floor(to / divider) - Math.floor(from / divider));
  }

  #schedule(): void {
    const enabled = this.#core.read(this.#enables);
    if (this.#divider === 0 || !this.#isClocked) return;
    if (!enabled && this.#counter.units.every(({ action }) => action === ACTION.none)) return;
    const tick = Math.floor(this.#countedTo / this.#divider) + this.#counter.ticksToEvent(enabled);
    this.#alarm.ringBy(tick * this.#divider);
  }
}
