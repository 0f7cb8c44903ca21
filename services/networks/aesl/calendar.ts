/** The 32-bit date and time that the master hands out: seconds since 1 January 1978 (the origin is ours). */
import { text } from "../../../shared/fields/fields.ts";

const FIRST_YEAR = 1978;
const LAST_YEAR = 2099;
const SECONDS_PER_DAY = 86_400;

/** Within these years, every fourth is a leap year. */
const daysInMonths = (year: number) => [31, year % 4 === 0 ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const daysInYear = (year: number) => (year % 4 === 0 ? 366 : 365);

export function formatDateTime(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  let days = Math.floor(whole / SECONDS_PER_DAY);
  let year = FIRST_YEAR;
  let month = 1;
  for (; days >= daysInYear(year); year++) days -= daysInYear(year);
  for (const length of daysInMonths(year)) {
    if (days < length) break;
    days -= length;
    month++;
  }
  const two = (value: number) => String(Math.floor(value)).padStart(2, "0");
  const time = [(whole / 3600) % 24, (whole / 60) % 60, whole % 60].map(two).join(":");
  return `${year}-${two(month)}-${two(days + 1)} ${time}`;
}

/** `NaN` for what is not a date and time. */
export function parseDateTime(written: string): number {
  const parts = /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d))?)?$/.exec(written.trim()) ?? [];
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = parts
    .slice(1)
    .map((part) => Number(part ?? 0));
  const isDate = year >= FIRST_YEAR && year <= LAST_YEAR && day >= 1 && day <= (daysInMonths(year)[month - 1] ?? 0);
  if (!isDate || hour > 23 || minute > 59 || second > 59) return Number.NaN;
  let days = daysInMonths(year)
    .slice(0, month - 1)
    .reduce((sum, length) => sum + length, day - 1);
  for (let earlier = FIRST_YEAR; earlier < year; earlier++) days += daysInYear(earlier);
  return days * SECONDS_PER_DAY + 3600 * hour + 60 * minute + second;
}

export const dateTime = text(40).refine((written) => !Number.isNaN(parseDateTime(written)), {
  error: `is not a date and time from ${FIRST_YEAR} to ${LAST_YEAR}; write it like 1989-11-13 08:00:00`,
});

export function emitSeconds(seconds: number): Uint8Array {
  return Uint8Array.of(seconds, seconds >>> 8, seconds >>> 16, seconds >>> 24);
}

export function parseSeconds(bytes: Uint8Array): number | undefined {
  return bytes.length === 4 ? bytes.reduceRight((sum, byte) => 256 * sum + byte, 0) : undefined;
}
