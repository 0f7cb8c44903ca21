/** Timer 1, worked out from the count of machine cycles, so that it costs nothing while nobody looks. */

export interface TimerState {
  /** TMOD's high four bits. */
  readonly mode: number;
  /** TR1. */
  readonly isOn: boolean;
  /** The INT1 pin, which holds the count if GATE is set. */
  readonly isGateLow: boolean;
  /** TF1. */
  readonly hasOverflowed: boolean;
  readonly low: number;
  readonly high: number;
  /** The machine cycle at which the timer was in this state. */
  readonly cycle: number;
}

export const TIMER_AT_RESET: TimerState = {
  mode: 0,
  isOn: false,
  isGateLow: false,
  hasOverflowed: false,
  low: 0,
  high: 0,
  cycle: 0,
};

const GATE = 0b1000;
const COUNTS_PULSES = 0b0100;
const MODE = { thirteenBits: 0, sixteenBits: 1, reloading: 2, held: 3 } as const;

/** Gives Infinity if the timer is not counting. As a counter it never does, since nothing pulses the T1 pin. */
export function cyclesToOverflow({ mode, isOn, isGateLow, low, high }: TimerState): number {
  if (!isOn || (mode & GATE && isGateLow) || mode & COUNTS_PULSES || (mode & 3) === MODE.held) return Infinity;
  if ((mode & 3) === MODE.thirteenBits) return 0x2000 - ((high << 5) | (low & 0x1f));
  return (mode & 3) === MODE.sixteenBits ? 0x10000 - ((high << 8) | low) : 0x100 - low;
}

export function timerAt(timer: TimerState, cycle: number): TimerState {
  const left = cyclesToOverflow(timer);
  const elapsed = Math.max(0, cycle - timer.cycle);
  if (left === Infinity || elapsed === 0) return { ...timer, cycle: timer.cycle + elapsed };
  const later = { ...timer, cycle, hasOverflowed: timer.hasOverflowed || elapsed >= left };
  const mode = timer.mode & 3;
  if (mode === MODE.reloading) {
    const low = elapsed < left ? timer.low + elapsed : timer.high + ((elapsed - left) % (0x100 - timer.high));
    return { ...later, low };
  }
  const lowBits = mode === MODE.thirteenBits ? 5 : 8;
  const period = 0x100 << lowBits;
  const count = (period - left + elapsed) % period;
  const mask = (1 << lowBits) - 1;
  return { ...later, low: (timer.low & ~mask) | (count & mask), high: count >> lowBits };
}
