/** A timer's counter and its compare units. It jumps from one tick that does something to the next. */
import type { WaveformMode } from "./waveform-modes.ts";

/** Bits of TIFRn and TIMSKn. Those of the compare units follow `overflow`. */
export const FLAG = { overflow: 0x01, capture: 0x20 } as const;

export const compareFlag = (unit: number) => 2 << unit;

/** Values of COMnx. */
export const ACTION = { none: 0, toggle: 1, clear: 2, set: 3 } as const;

export interface CompareUnit {
  /**
   * `written` is what the firmware wrote, and `value` what the counter is compared with. They differ only under PWM.
   */
  written: number;
  value: number;
  action: number;
  isHigh: boolean;
}

export interface CounterEffects {
  flag(mask: number): void;
  output(unit: number): void;
}

const EVERY_FLAG = 0xff;

/** After so many periods, the buffered values are in use and a whole period has set every flag that it will. */
const PERIODS_TO_SETTLE = 3;

export class Counter {
  count = 0;
  /** ICRn. */
  captured = 0;
  readonly units: readonly CompareUnit[];
  readonly #max: number;
  readonly #effects: CounterEffects;
  #mode: WaveformMode;
  #isFalling = false;
  /** A write to the counter blocks any match at the next tick. */
  #wasWritten = false;
  #periods = 0;

  constructor(bits: number, units: number, effects: CounterEffects) {
    this.#max = 2 ** bits - 1;
    this.#mode = { kind: "clear", top: this.#max };
    this.#effects = effects;
    this.units = Array.from({ length: units }, () => ({ written: 0, value: 0, action: ACTION.none, isHigh: false }));
  }

  get mode(): WaveformMode {
    return this.#mode;
  }

  set mode(mode: WaveformMode) {
    this.#mode = mode;
    if (!this.#isDualSlope) this.#isFalling = false;
    if (!this.isPwm) this.#loadUnits();
  }

  get isPwm(): boolean {
    return this.#mode.kind !== "clear";
  }

  get top(): number {
    const { top } = this.#mode;
    return top === "ICR" ? this.captured : top === "OCRA" ? (this.units[0]?.value ?? 0) : top;
  }

  writeCount(count: number): void {
    this.count = count;
    this.#wasWritten = true;
  }

  writeUnit(unit: CompareUnit, value: number): void {
    const { top } = this.#mode;
    unit.written = typeof top === "number" ? value & top : value;
    if (!this.isPwm) this.#loadUnits();
  }

  /** Acts on a unit's output as a match does. */
  match(index: number): void {
    const unit = this.units[index];
    if (!unit || unit.action === ACTION.none) return;
    unit.isHigh = unit.action === ACTION.toggle ? !unit.isHigh : (unit.action === ACTION.set) !== this.#isFalling;
    this.#effects.output(index);
  }

  /**
   * The number of ticks until the next one that reverses or wraps the count, or may set one of these flags or an
   * output.
   */
  ticksToEvent(flags: number): number {
    const { count, top } = this;
    const isFalling = this.#isFalling;
    // The flag for the bottom is set on reaching it, and all others on leaving their value.
    let nearest = isFalling ? Math.min(count, 1) : count > top ? this.#max : top;
    for (const [index, { value, action }] of this.units.entries()) {
      if (action === ACTION.none && !(flags & compareFlag(index))) continue;
      if (isFalling ? value <= count && value > nearest : value >= count && value < nearest) nearest = value;
    }
    return Math.abs(nearest - count) + 1;
  }

  advance(ticks: number): void {
    const settledAt = this.#periods + PERIODS_TO_SETTLE;
    for (let left = ticks; left > 0; ) {
      const toEvent = this.ticksToEvent(EVERY_FLAG);
      const plain = Math.min(left, toEvent - 1);
      this.count += this.#isFalling ? -plain : plain;
      if (plain > 0) this.#wasWritten = false;
      if (left >= toEvent) this.#tick();
      left -= toEvent;
      // From here on the counter only repeats itself, so whole periods are skipped: in pairs, since an output may
      // toggle.
      if (this.#periods >= settledAt) left %= 2 * (this.#isDualSlope ? Math.max(1, 2 * this.top) : this.top + 1);
    }
  }

  get #isDualSlope(): boolean {
    return this.#mode.kind === "phase" || this.#mode.kind === "frequency";
  }

  get #loadsAtTop(): boolean {
    return this.#mode.kind === "fast" || this.#mode.kind === "phase";
  }

  #tick(): void {
    const { count, top } = this;
    const isBlocked = this.#wasWritten;
    const isAtTop = count === top && !this.#isFalling && !(isBlocked && typeof this.#mode.top !== "number");
    this.#wasWritten = false;
    if (this.#isDualSlope) this.#isFalling = count > 0 && (isAtTop || this.#isFalling);
    for (const [index, { value, action }] of this.units.entries()) {
      if (value !== count || isBlocked) continue;
      this.#effects.flag(compareFlag(index));
      // At the top, the start of the next period decides a PWM output, with no glitch between.
      if (!(isAtTop && action >= ACTION.clear && this.#loadsAtTop)) this.match(index);
    }
    if (isAtTop && this.#mode.top === "ICR") this.#effects.flag(FLAG.capture);
    if (this.#isDualSlope) this.#stepDualSlope(isAtTop);
    else if (isAtTop || count === this.#max) this.#wrap();
    else this.count++;
  }

  #wrap(): void {
    const isFast = this.#mode.kind === "fast";
    if (isFast || this.count === this.#max) this.#effects.flag(FLAG.overflow);
    this.count = 0;
    this.#periods++;
    if (!isFast) return;
    this.#loadUnits();
    for (let index = 0; index < this.units.length; index++) this.#setPulse(index, true);
  }

  /** A PWM output is high during its pulse, unless it is inverted. */
  #setPulse(index: number, isOn: boolean): void {
    const unit = this.units[index];
    if (!unit || unit.action < ACTION.clear) return;
    unit.isHigh = (unit.action === ACTION.clear) === isOn;
    this.#effects.output(index);
  }

  #stepDualSlope(isAtTop: boolean): void {
    const { count } = this;
    if (this.#mode.kind === "phase" ? isAtTop : count === 0) this.#loadUnits();
    // Pulses stay symmetrical about the bottom, even after a match that was missed or a change from the top value.
    if (isAtTop && this.#loadsAtTop)
      for (const [index, { value }] of this.units.entries()) if (value <= count) this.#setPulse(index, value === count);
    if (this.#isFalling) this.count--;
    else if (this.top > 0 || count > 0) this.count = (count + 1) & this.#max;
    if (this.count > 0) return;
    this.#effects.flag(FLAG.overflow);
    this.#periods++;
  }

  #loadUnits(): void {
    for (const unit of this.units) unit.value = unit.written;
  }
}
