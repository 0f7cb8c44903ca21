/** Values over time, from a CSV as a logger or a spreadsheet saved it. */
import type * as z from "zod";
import { csvText, quoted, rowProblem, squashed } from "../../../../../shared/fields/csv.ts";
import { decimalField, isNumber } from "../../../../../shared/fields/csv-numbers.ts";
import { duration, text } from "../../../../../shared/fields/fields.ts";
import { FieldProblem, within } from "../../../../../shared/fields/problem.ts";
import { readColumns, readTable, type Table } from "../../../../../shared/fields/series-table.ts";
import { cacheByText } from "../../../../../shared/fields/text-cache.ts";
import type { Ns } from "../../../../../shared/kernel/time.ts";
import { onOrOff } from "./data-types.ts";

export const seriesFields = {
  csv: csvText().describe("A CSV with times in its first column and values in another"),
  column: text(200).optional().describe("The heading of the column of values, or its number, counted from 1"),
  every: duration(1).optional().describe("The time between rows, for a file with no column of times"),
  decimal: decimalField,
};

export type SeriesSettings = z.output<z.ZodObject<typeof seriesFields>>;

export interface Series {
  /** Strictly increasing. */
  readonly timesNs: readonly Ns[];
  readonly values: readonly number[];
}

const isValue = (cell: string) => isNumber(cell) || onOrOff(cell) !== undefined;

function valueColumn({ rows, headings, time }: Table, { column, every }: SeriesSettings): number {
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const all = Array.from({ length: width }, (_, index) => index).filter((index) => index !== time);
  const numeric = all.filter((index) => rows.some(({ cells }) => isValue(cells[index] ?? "")));
  const list = numeric.map((index) => (headings[index] ? quoted(headings[index]) : index + 1)).join(", ");
  if (column === undefined) {
    if (numeric.length <= 1) return numeric[0] ?? all[0] ?? 0;
    const comma = every ? ", or decimal: comma if its commas are decimal" : "";
    throw new FieldProblem([], `has several columns of values; set column to one of ${list}${comma}`);
  }
  const exact = all.filter((index) => headings[index] === column);
  const alike = all.filter((index) => headings[index] && squashed(headings[index]) === squashed(column));
  const [found, another] =
    [exact, alike, all.filter((index) => String(index + 1) === column)].find((some) => some.length) ?? [];
  if (another !== undefined)
    throw new FieldProblem([], `has several columns ${quoted(column)}; set column to a number`);
  if (found !== undefined) return found;
  throw new FieldProblem([], `has no column of values ${quoted(column)}; set column to one of ${list}`);
}

function read(settings: SeriesSettings): Series {
  const table = readTable(settings, isValue);
  const column = valueColumn(table, settings);
  const { timesNs, numberOf } = readColumns(table, [column], settings);
  const values = table.rows.map(({ line, cells }) => {
    const cell = cells[column] ?? "";
    const value = onOrOff(cell) ?? Number(numberOf(cell, line));
    if (Number.isFinite(value)) return value;
    throw rowProblem(line, `${cell ? `${quoted(cell)} is not a number` : "has no value"}; give one, or delete the row`);
  });
  return { timesNs, values };
}

const cached = cacheByText<Series>();

export function readSeries({ csv, column, every, decimal }: SeriesSettings): Series {
  return cached(csv, { column, every, decimal }, () => within(["csv"], () => read({ csv, column, every, decimal })));
}
