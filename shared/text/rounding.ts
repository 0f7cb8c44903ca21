/**
 * A relative difference that counts as rounding. Doubles err far less, but times are rounded to the nanosecond, which
 * shows in the mean of a short delay. No figure is shown to so many digits.
 */
const NOISE = 1e-5;

/** Whether two figures differ by more than rounding. Counts are exact. */
export function differs(a: number, b: number): boolean {
  if (Number.isInteger(a) && Number.isInteger(b)) return a !== b;
  return Math.abs(a - b) > NOISE * Math.max(Math.abs(a), Math.abs(b));
}
