/** Reads a CSV's column of times: counts of some unit, durations, times of day, dates or Unix times. */

import { type Ns, SECOND } from "../kernel/time.ts";
import { type CsvRow, quoted, rowProblem } from "./csv.ts";
import { isNumber, type NumberReader } from "./csv-numbers.ts";
import { duration } from "./fields.ts";

const CLOCK = /^(\d+):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?$/;
const STAMP = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]([\d:.,]+) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const DOTTED_DATE = /^(\d\d?)\.(\d\d?)\.(\d{4})/;
/** A count of seconds from here on is a Unix time, in 2001 or later. */
const UNIX_SECONDS = 1e9;

/** The years 2000 to 2099, as a spreadsheet counts days. */
const SERIAL_DAYS = { from: 36_526, to: 73_051 };

const span = duration();

/** Whole seconds are kept apart from the nanoseconds, since a double cannot hold a date in nanoseconds exactly. */
interface Time {
  readonly kind: "a time from the start" | "a date" | "a date with a time zone" | "a Unix time";
  readonly seconds: number;
  readonly ns: Ns;
}

function clockOf(cell: string): Time | undefined {
  const [, hours, minutes, seconds = 0, fraction = 0] = CLOCK.exec(cell) ?? [];
  if (!hours) return undefined;
  const ns = Math.round(Number(`0.${fraction}`) * SECOND);
  return { kind: "a time from the start", seconds: 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds), ns };
}

/**
 * Numbers the days consecutively, since this code may not use `Date`. Its years start in March, so that a leap day is
 * the last of its year.
 */
function dayNumber(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return 365 * years + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day;
}

function stampOf(cell: string): Time | undefined {
  const parts = STAMP.exec(cell.replace(DOTTED_DATE, "$3-$2-$1"));
  const clock = parts && clockOf(parts[4] ?? "0:00");
  if (!clock || clock.seconds > 86_400) return undefined;
  const [year = 0, month = 0, day = 0] = parts.slice(1, 4).map(Number);
  const days = dayNumber(year, month, day);
  const nextMonth = dayNumber(month === 12 ? year + 1 : year, (month % 12) + 1, 1);
  if (month < 1 || month > 12 || day < 1 || days >= nextMonth) return undefined;
  const [, sign = "", hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(parts[5] ?? "") ?? [];
  const offset = Number(`${sign}1`) * (3600 * Number(hours) + 60 * Number(minutes));
  const kind = parts[5] ? "a date with a time zone" : "a date";
  return { kind, seconds: 86_400 * days + clock.seconds - offset, ns: clock.ns };
}

function durationOf(cell: string): Time | undefined {
  if (cell.length > 64) return undefined;
  const { data } = span.safeParse(cell.replace(/,(?!\d{3}\D)/, "."));
  return data === undefined ? undefined : { kind: "a time from the start", seconds: 0, ns: data };
}

export const isTime = (cell: string) => isNumber(cell) || Boolean(clockOf(cell) ?? stampOf(cell) ?? durationOf(cell));

export const isTimeHeading = (cell: string) =>
  /^(t|time|timestamp|date|datetime|datum|zeit|zeitstempel|elapsed)(?!\p{L})/iu.test(cell);

/** What a bare number counts, if the heading has a unit, as `Time (ms)` and `hour` do. */
export function unitOf(heading: string): Ns | undefined {
  const words = heading.replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, " ").match(/\p{L}+/gu) ?? [];
  const units = words.map((word) =>
    span.safeParse(`1${word.replace(/^minuten$/i, "min").replace(/^stunden?$/i, "h")}`),
  );
  return units.find(({ success }) => success)?.data;
}

export function timesOf(rows: readonly CsvRow[], column: number, heading: string, numberOf: NumberReader): Ns[] {
  const stated = unitOf(heading);
  const unitNs = stated ?? SECOND;
  let first: Time | undefined;
  const read = ({ line, cells }: CsvRow): Time => {
    const cell = cells[column] ?? "";
    const count = Number(numberOf(cell, line));
    const seconds = count / (SECOND / unitNs);
    if (seconds >= UNIX_SECONDS) {
      return { kind: "a Unix time", seconds: Math.floor(seconds), ns: 1e3 * Math.round((seconds % 1) * 1e6) };
    }
    if (!first && !stated && count >= SERIAL_DAYS.from && count < SERIAL_DAYS.to) {
      const fix = 'head the column "time (s)" for seconds, or save its dates like 2024-01-31 08:30:00';
      throw rowProblem(line, `${cell} may be seconds or a spreadsheet's number for a date; ${fix}`);
    }
    if (count >= 0) return { kind: "a time from the start", seconds: 0, ns: Math.round(count * unitNs) };
    const time = clockOf(cell) ?? stampOf(cell) ?? durationOf(cell);
    if (time) return time;
    const fault = /^\d\d?[/-]\d\d?[/-]\d/.test(cell) ? "may have its day or its month first" : "is not a time";
    throw rowProblem(line, `${quoted(cell)} ${fault}; write it like 90, 15min, 08:30:00 or 2024-01-31T08:30:00`);
  };
  return rows.map((row) => {
    const time = read(row);
    first ??= time;
    if (time.kind !== first.kind) {
      throw rowProblem(row.line, `has ${time.kind}, but the first row has ${first.kind}; write all times alike`);
    }
    const origin = time.kind === "a time from the start" ? { seconds: 0, ns: 0 } : first;
    return (time.seconds - origin.seconds) * SECOND + time.ns - origin.ns;
  });
}
