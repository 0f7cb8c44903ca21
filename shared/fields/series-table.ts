/** Finds the headings, the samples and their times in a CSV as a logger or a spreadsheet saved it. */
import { firstIndex } from "../kernel/lists.ts";
import { formatDuration, LONGEST_RUN_NS, type Ns } from "../kernel/time.ts";
import { type CsvRow, quoted, readCsv, rowProblem, spillsOver } from "./csv.ts";
import { isNumber, type NumberReader, numberReader } from "./csv-numbers.ts";
import { FieldProblem } from "./problem.ts";
import { isTime, isTimeHeading, timesOf, unitOf } from "./series-times.ts";

export interface TableSettings {
  readonly csv: string;
  /** The time between rows, for a file with no column of times. */
  readonly every?: Ns | undefined;
  readonly decimal?: "point" | "comma" | undefined;
}

export interface Table {
  readonly delimiter: string;
  readonly headings: readonly string[];
  /** The rows between the headings and the samples, which may give units. */
  readonly subheadings: readonly CsvRow[];
  readonly rows: readonly CsvRow[];
  /** The column of times, or -1. */
  readonly time: number;
  readonly timeHeading: string;
}

type IsValue = (cell: string) => boolean;

/** Whether a row is a sample, even a faulty one, and not a title or a heading. */
function isSample(cells: readonly string[], { every, decimal }: TableSettings, isValue: IsValue): boolean {
  const [first = "", ...rest] = cells;
  // A line of just 1,5 is read as two cells, unless the settings give a decimal comma.
  if (every) return cells.some(isValue) && (rest.length > 0 || !first.includes(",") || decimal === "comma");
  return rest.length > 0 && (isTime(first) || (/^[-\d]/.test(first) && rest.some(isValue)));
}

const isWide = ({ cells }: CsvRow) => cells.filter(Boolean).length > 1;

/** What loggers and spreadsheets write for a number that they do not have. */
const MISSING = /^(nan|-?inf|n\/a|null|#[\w/]+[!?]?)$/i;

/** The index of the first sample. A row of numbers with a faulty time counts, so that it is refused and not skipped. */
function startOf(rows: readonly CsvRow[], settings: TableSettings, isValue: IsValue): number {
  const found = rows.findIndex(({ cells }) => isSample(cells, settings, isValue));
  if (found < 0) {
    const fix = "put times in the first column, or set every for a file of values alone";
    throw new FieldProblem(
      [],
      settings.every ? "has no row with a number" : `has no row with a time and a value; ${fix}`,
    );
  }
  const isText = ({ cells }: CsvRow) =>
    cells.some(isTimeHeading) || !cells.some((cell) => isNumber(cell) || MISSING.test(cell));
  return rows.slice(0, found).findLastIndex(isText) + 1;
}

/**
 * The times are in the first column, unless that holds plain numbers, such as a logger's count of rows, and another
 * column is headed as the time.
 */
function timeColumn([first]: readonly CsvRow[], headings: readonly string[]): number {
  const [own = ""] = headings;
  if (!isNumber(first?.cells[0] ?? "") || isTimeHeading(own) || unitOf(own)) return 0;
  // Further right, T is more likely a temperature.
  const headed = headings.findIndex((heading) => isTimeHeading(heading) && !/^t\b/i.test(heading));
  return Math.max(0, headed);
}

export function readTable(settings: TableSettings, isValue: IsValue = isNumber): Table {
  const { csv, every } = settings;
  const { rows: all, delimiter } = readCsv(csv, (cells) => isSample(cells, settings, isValue));
  const start = startOf(all, settings, isValue);
  const above = all.slice(0, start);
  // A row of units may stand between the headings and the samples.
  const named = above.slice(-2).find((row) => isWide(row) && row.cells.some(isTimeHeading) && !row.cells.some(isTime));
  const headings = named ?? above.findLast(isWide) ?? (every ? above.at(-1) : undefined);
  // Notes under the table are left out. Text within the table is kept and refused, since it may be a mistyped sample.
  const end = all.findLastIndex(
    (row) => isWide(row) || /^[-+.,\d]/.test(row.cells.join("")) || isSample(row.cells, settings, isValue),
  );
  const rows = all
    .slice(start, end + 1)
    .filter(({ cells }) => !cells[0]?.startsWith("# ") && cells.join() !== headings?.cells.join());
  const long = headings && rows.find((row) => spillsOver(row, headings));
  if (long) {
    const fix = every ? "add a heading, or set decimal: comma" : "add a heading, or put quotes round a decimal comma";
    throw rowProblem(long.line, `has more cells than row ${headings.line} has headings; ${fix}`);
  }

  const time = every ? -1 : timeColumn(rows, headings?.cells ?? []);
  return {
    delimiter,
    headings: headings?.cells ?? [],
    subheadings: headings ? above.slice(above.indexOf(headings) + 1) : [],
    rows,
    time,
    timeHeading: [headings, above.findLast(isWide)].map((row) => row?.cells[time] ?? "").join(" "),
  };
}

/** The rows' times, which increase strictly, and a reader for the numbers in these columns. */
export function readColumns(
  { rows, time, timeHeading, delimiter }: Table,
  columns: readonly number[],
  { every, decimal }: TableSettings,
): { timesNs: Ns[]; numberOf: NumberReader } {
  const read = rows.flatMap(({ cells }) => [time, ...columns].map((column) => cells[column] ?? ""));
  const numberOf = numberReader(read, delimiter, decimal);
  const timesNs = every ? rows.map((_, at) => at * every) : timesOf(rows, time, timeHeading, numberOf);
  for (const [at, { line, cells }] of rows.entries()) {
    const ns = timesNs[at] ?? 0;
    if (ns <= (timesNs[at - 1] ?? -1)) {
      throw rowProblem(
        line,
        `${quoted(cells[time] ?? "")} is not later than row ${rows[at - 1]?.line}; times must increase`,
      );
    }
    if (ns > LONGEST_RUN_NS)
      throw rowProblem(line, `is past the limit of ${formatDuration(LONGEST_RUN_NS)}; end the file before it`);
  }
  return { timesNs, numberOf };
}

/** The index of the first of some increasing times that is later than `t`, or their number if none is. */
export const rowAfter = (timesNs: readonly Ns[], t: Ns) => firstIndex(timesNs, (atNs) => atNs > t);
