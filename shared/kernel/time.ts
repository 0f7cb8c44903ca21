/** Virtual time and durations, in whole nanoseconds. */
export type Ns = number;

/** A microsecond, in nanoseconds. */
export const MICROSECOND: Ns = 1e3;
/** A millisecond, in nanoseconds. */
export const MILLISECOND: Ns = 1e6;
/** A second, in nanoseconds. */
export const SECOND: Ns = 1e9;
export const MINUTE: Ns = 60 * SECOND;
export const HOUR: Ns = 60 * MINUTE;
export const DAY: Ns = 24 * HOUR;

/** A double counts single nanoseconds exactly for 104 days. */
export const LONGEST_RUN_NS: Ns = 100 * DAY;

/** Largest first. */
export const TIME_UNITS = {
  d: DAY,
  h: HOUR,
  min: MINUTE,
  s: SECOND,
  ms: MILLISECOND,
  us: MICROSECOND,
  ns: 1,
} as const;

/** The exact form that scenarios use: the largest unit that divides the duration. */
export function formatDuration(ns: Ns): string {
  if (ns === 0) return "0s";
  const [unit, size] = Object.entries(TIME_UNITS).find(([, size]) => ns % size === 0) ?? ["ns", 1];
  return `${ns / size}${unit}`;
}

/** A rounded form for people: `1:02:03.250`. */
export function formatClock(ns: Ns): string {
  const minutes = String(Math.floor((ns % HOUR) / MINUTE)).padStart(2, "0");
  const seconds = (Math.floor((ns % MINUTE) / MILLISECOND) / 1000).toFixed(3).padStart(6, "0");
  return `${Math.floor(ns / HOUR)}:${minutes}:${seconds}`;
}

const CLOCK = /^(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d)(?:\.(\d{1,9}))?$/;

/**
 * Reads `10:00`, `0:01.250300` or `1:02:03.5`. A clock is shown rounded down, so the text stands for a span of
 * `stepNs`, the unit of its last digit.
 */
export function readClock(text: string): { ns: Ns; stepNs: Ns } | undefined {
  const [, hours = 0, minutes, seconds, fraction = ""] = CLOCK.exec(text.trim()) ?? [];
  if (minutes === undefined) return undefined;
  const ns = Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND;
  return { ns: ns + Number(fraction.padEnd(9, "0")), stepNs: 10 ** (9 - fraction.length) };
}

/** Rounded once for the whole span, so that a fractional bit period never accumulates error. */
export function bitsToNs(bits: number, bitRate: number): Ns {
  return Math.round((bits * SECOND) / bitRate);
}
