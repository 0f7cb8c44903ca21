/** Places values along one side of a plot. */
export interface Scale {
  /** From 0 to 1. */
  at(value: number): number;
  readonly ticks: readonly number[];
  /** Where a log scale is broken, to make a place for zero. */
  readonly breakAt?: number;
}

const TICKS = 6;
const ROOM_FOR_ZERO = 0.1;

const multiples = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** From zero, or from below it, between round numbers. Whole numbers get whole ticks. */
export function linearScale(values: readonly number[]): Scale {
  const low = values.reduce((a, b) => Math.min(a, b), 0);
  const high = values.reduce((a, b) => Math.max(a, b), 0) || (low < 0 ? 0 : 1);
  const rough = Math.max((high - low) / TICKS, values.every(Number.isInteger) ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  return {
    at: (value) => (value / step - first) / (last - first),
    ticks: multiples(first, last).map((index) => Number((index * step).toPrecision(12))),
  };
}

/** Between powers of ten. Zero has no place among those, so it lies apart at the foot. */
export function logScale(values: readonly number[]): Scale {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const first = Math.floor(powers.reduce((a, b) => Math.min(a, b), powers[0] ?? 0) + 1e-9);
  const last = Math.ceil(powers.reduce((a, b) => Math.max(a, b), first + 1) - 1e-9);
  const every = Math.ceil((last - first) / (2 * TICKS));
  const ticks = multiples(first, last).flatMap((power, index) => (index % every === 0 ? Number(`1e${power}`) : []));
  const foot = powers.length < values.length ? ROOM_FOR_ZERO : 0;
  const at = (value: number) => (value > 0 ? foot + ((1 - foot) * (Math.log10(value) - first)) / (last - first) : 0);
  return foot > 0 ? { at, ticks: [0, ...ticks], breakAt: foot / 2 } : { at, ticks };
}

/** A log scale cannot show a value below zero. */
export const allowsLog = (values: readonly number[]) => values.every((value) => value >= 0);

/** Values that span orders of magnitude, and would crowd at one end of a linear scale. */
export function suitsLog(values: readonly number[]): boolean {
  const sorted = values.filter((value) => value !== 0).sort((a, b) => a - b);
  const [least = 0, middle = 0, most = 0] = [sorted[0], sorted[(sorted.length - 1) >> 1], sorted.at(-1)];
  return least > 0 && most >= 20 * least && most >= 4 * middle;
}

export function formatValue(value: number | undefined): string {
  if (value === undefined) return "–";
  const size = Math.abs(value);
  if (size >= 1e4 && size < 1e9) return value.toFixed(0);
  const rounded = Number(value.toPrecision(4));
  return size > 0 && (size < 1e-3 || size >= 1e9) ? rounded.toExponential() : String(rounded);
}
