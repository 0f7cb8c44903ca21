/** One source's columns of a CSV track. */
import * as z from "zod";
import { type CsvRow, quoted } from "../../../../shared/fields/csv.ts";
import type { NumberReader } from "../../../../shared/fields/csv-numbers.ts";
import { Refusal } from "../../../../shared/fields/fields.ts";
import { parseField } from "../../../../shared/fields/parse.ts";
import { FieldProblem, within } from "../../../../shared/fields/problem.ts";
import {
  readColumns,
  readTable,
  rowAfter,
  type Table,
  type TableSettings,
} from "../../../../shared/fields/series-table.ts";
import { cacheByText } from "../../../../shared/fields/text-cache.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Source } from "../blocks.ts";
import { SOURCES, type SourceField } from "../sources.ts";
import { isQuantity } from "../units.ts";
import { factorOf, fitted, spelling, VALUE_FIELDS, type Values } from "./values.ts";

export interface RecordedTrack {
  readonly fields: readonly SourceField[];
  readonly timesNs: readonly Ns[];
  readonly rows: readonly Values[];
}

interface Column {
  readonly field: SourceField;
  readonly index: number;
  readonly heading: string;
  /** As written, or empty. */
  readonly unit: string;
}

/** The report's names, and common ones, besides each field's own. */
const OTHER_HEADINGS: Partial<Record<SourceField, readonly string[]>> = {
  x: ["xposition", "east"],
  y: ["yposition", "north"],
  altitude: ["z", "zaltitude", "alt"],
  speed: ["groundspeed", "radargroundspeed", "gs"],
  heading: ["hdg"],
  airspeed: ["indicatedairspeed", "ias"],
  velocityX: ["xvelocity", "vx"],
  velocityY: ["yvelocity", "vy"],
  bank: ["bankangle", "roll"],
};

/** The unit in a heading of this field, as in `alt (m)` or `alt_m`; `undefined` for any other heading. */
function unitIn(heading: string, field: SourceField): string | undefined {
  const names = [spelling(field), ...(OTHER_HEADINGS[field] ?? [])];
  const [, bare = heading, bracketed = ""] = /^(.*?)[([](.*)[)\]]$/.exec(heading) ?? [];
  const whole = spelling(bare);
  if (names.includes(whole)) return bracketed;
  const endings = names.filter((name) => whole.startsWith(name)).map((name) => whole.slice(name.length));
  return isQuantity(field) ? endings.find((ending) => !(factorOf(field, ending) instanceof Refusal)) : undefined;
}

function columnOf({ headings, subheadings, time }: Table, field: SourceField): Column[] {
  const found = headings.flatMap((heading, index) => {
    const unit = index === time ? undefined : unitIn(heading, field);
    if (unit === undefined) return [];
    return { field, index, heading, unit: unit || (subheadings.find(({ cells }) => cells[index])?.cells[index] ?? "") };
  });
  if (found.length <= 1) return found;
  const both = found.map(({ heading }) => quoted(heading)).join(" and ");
  throw new FieldProblem([], `has several columns for ${field}, ${both}; keep one`);
}

function accepted<Value>(value: Value | Refusal): Value {
  if (value instanceof Refusal) throw new FieldProblem([], value.reason);
  return value;
}

/** Puts the place in front of whatever `read` refuses. */
function at<Value>(place: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FieldProblem)) throw error;
    throw new FieldProblem([], `${place}: ${error.reason.replace(/^row \d+: /, "")}`);
  }
}

const ECHO = z.object(VALUE_FIELDS.adage);

function cellReader({ field, index, unit }: Column, numberOf: NumberReader): (row: CsvRow) => Values {
  if (!isQuantity(field)) {
    if (unit) throw new FieldProblem([], `takes no unit, and has ${quoted(unit)}; write it as for instruct`);
    // An empty cell leaves that part of the echo true.
    return ({ line, cells: { [index]: cell } }) =>
      cell ? parseField(ECHO, { [field]: numberOf(cell, line) ?? cell }, []) : {};
  }
  const factor = accepted(factorOf(field, unit));
  return ({ line, cells: { [index]: cell = "" } }) => {
    const number = Number(numberOf(cell, line));
    if (!Number.isNaN(number)) return { [field]: accepted(fitted(field, number * factor, `${cell} ${unit}`.trim())) };
    throw new FieldProblem(
      [],
      `${cell ? `${quoted(cell)} is not a number` : "has no value"}; give one, or delete the row`,
    );
  };
}

function read(source: Source, settings: TableSettings): RecordedTrack {
  const table = readTable(settings);
  const { title, fields } = SOURCES[source];
  const columns = fields.flatMap((field) => columnOf(table, field));
  if (columns.length === 0) {
    throw new FieldProblem([], `has no column for the ${title}; head its columns with any of ${fields.join(", ")}`);
  }
  // Another source's column may settle the decimal mark for a position like 6.125.
  const { timesNs, numberOf } = readColumns(table, [...table.headings.keys()], settings);
  const readers = columns.map((column) => {
    const place = `column ${column.index + 1} (${quoted(column.heading)})`;
    const readCell = at(place, () => cellReader(column, numberOf));
    return (row: CsvRow) => at(`row ${row.line}, ${place}`, () => readCell(row));
  });
  const rows = table.rows.map((row) => Object.assign({}, ...readers.map((readCell) => readCell(row))));
  return { fields: columns.map(({ field }) => field), timesNs, rows };
}

const cached = cacheByText<RecordedTrack>();

export function readTrack(source: Source, { csv, every, decimal }: TableSettings): RecordedTrack {
  return cached(csv, { source, every, decimal }, () => within(["csv"], () => read(source, { csv, every, decimal })));
}

/** Before its first row a track has that row's values, and after its last row it keeps the last values. */
export function trackAt({ fields, timesNs, rows }: RecordedTrack, t: Ns, interpolate: boolean): Values {
  const next = rowAfter(timesNs, t);
  const [from, to, fromNs = 0, toNs = 0] = [rows[next - 1], rows[next], timesNs[next - 1], timesNs[next]];
  if (!interpolate || !from || !to) return from ?? to ?? {};
  const between = fields.filter(isQuantity).map((field) => {
    const [start = 0, end = 0] = [from[field], to[field]];
    // A heading turns the short way round.
    const change = field === "heading" ? ((end - start + 540) % 360) - 180 : end - start;
    const value = start + (change * (t - fromNs)) / (toNs - fromNs);
    return [field, field === "heading" ? (value + 360) % 360 : value];
  });
  return Object.fromEntries(between);
}
