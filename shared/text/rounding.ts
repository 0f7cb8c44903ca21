/** A long sum of doubles is good to about this share of its size, and no figure is shown to so many digits. */
const NOISE = 1e-10;

/** Whether two figures differ by more than the rounding of the arithmetic that gave them. Counts are exact. */
export function differs(a: number, b: number): boolean {
  if (Number.isInteger(a) && Number.isInteger(b)) return a !== b;
  return Math.abs(a - b) > NOISE * Math.max(Math.abs(a), Math.abs(b));
}
