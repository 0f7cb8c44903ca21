/**
 * Reads a register map as its vendor saved it. Where the map is unclear, a refusal or a warning names the setting that
 * settles it.
 */
import { quoted, readCsv, rowProblem, spillsOver, squashed } from "../../../../../shared/fields/csv.ts";
import { FieldProblem, within } from "../../../../../shared/fields/problem.ts";
import { cacheByText } from "../../../../../shared/fields/text-cache.ts";
import { holdsBits, isWritableTable, TABLES, type Table } from "../pdu.ts";
import type { Access, DataType, Order } from "./data-types.ts";
import { isAddress, type Place, placesOf } from "./map-addresses.ts";
import { isHeadingRow, type Listing, type Sheet, type SheetRow, sheetsOf } from "./map-columns.ts";
import type { MapSettings, Role, Warn } from "./map-settings.ts";
import { lengthReader, type Shape, shapeOf } from "./map-types.ts";
import { valueReader } from "./map-values.ts";
import { ACCESS_WORDS, meaningOf, ORDER_WORDS, tableOf, tablesOfCodes, type Words, YES_NO } from "./map-words.ts";

export interface MapRow {
  readonly row: number;
  readonly name?: string;
  readonly table: Table;
  /** Zero-based. */
  readonly address: number;
  readonly type: DataType;
  /** The number of registers, for a string or for a run of several values. */
  readonly length?: number;
  readonly order?: Order;
  readonly scale?: number;
  readonly unit?: string;
  readonly access?: Access;
  readonly persistent?: boolean;
  readonly value?: number | string;
}

interface MapContents {
  readonly rows: readonly MapRow[];
  readonly warnings: readonly string[];
}

const RESERVED = /^(reserved?|reserviert|spare|unused|notused|nichtbelegt)(\d*|for.*)$/;

/**
 * Whether a row lists a register. A row that seems meant to, but has no usable address, gets a warning or is refused.
 */
function isRegister(sheet: Sheet, row: SheetRow, warn: Warn): boolean {
  const cells = sheet.columns("address").map((index) => row.cells[index] ?? "");
  if (cells.some(isAddress)) return true;
  const cell = sheet.cell(row, "address");
  if (row.cells[0]?.startsWith("#")) return false;
  if (/^\w+([.:]| ?bit ?)\d{1,2}$/i.test(cell)) {
    warn(row.line, "bit", `${quoted(cell)} is one bit of a register and is left out; list the whole register`);
  } else if (/\d/.test(cell) && sheet.cell(row, "type")) {
    throw rowProblem(row.line, `${quoted(cell)} is not an address; write it like 16, 0x0010, 40001 or 40001-40002`);
  } else if (cell || cells.length === 0 || sheet.cell(row, "name") || sheet.cell(row, "type")) {
    warn(row.line, "address", `${quoted(row.cells.filter(Boolean).join(", "))} has no address and is left out`);
  }
  return false;
}

/** The tables that the row's table or function cell allows, if it has either. */
function tablesSaid(sheet: Sheet, row: SheetRow): readonly Table[] | undefined {
  const [word, codes] = [sheet.cell(row, "table"), sheet.cell(row, "function")];
  if (!word && !codes) return undefined;
  const tables = word ? TABLES.filter((table) => table === tableOf(word)) : tablesOfCodes(codes);
  if (tables.length > 0) return tables;
  const fix = word
    ? `use ${TABLES.join(", ")}, or set columns: { function: ${quoted(sheet.heading("table"))} } for function codes, or { table: none }`
    : "correct it, or set columns: { function: none }";
  throw rowProblem(row.line, `${quoted(word || codes)} names no table; ${fix}`);
}

/** A row's table comes from its address, or else from its own cells, the title above it or the `table` setting. */
function tableIn({ sheet, settings: { table: given }, warn }: Listing, row: SheetRow, place: Place): Table {
  const { line, section } = row;
  const said = tablesSaid(sheet, row);
  if (place.table) {
    const stated = said ?? (section?.isNearest ? [section.table] : given && [given]);
    const isCoil = stated ? stated.includes("coils") : /^(bit|bool|coil)/i.test(sheet.cell(row, "type"));
    if (place.isShort && !isCoil) {
      const fix = "set numbering: zero or one, or write a coil like 00001";
      throw rowProblem(line, `a Modicon number has 5 or 6 digits; ${fix}`);
    }
    if (!stated || stated.includes(place.table)) return place.table;
    const reason = `its address is in ${place.table}, but its table is ${stated.join(" or ")}`;
    const fix =
      said || section?.isNearest ? "set columns: { table: none, function: none }" : "remove the table setting";
    throw rowProblem(line, `${reason}; change numbering, or ${fix}`);
  }
  const allowed = said ?? (section ? [section.table] : TABLES);
  const [first = "holding", other] = allowed;
  if (given && allowed.includes(given)) return given;
  if (other) {
    const fix = `set table to one of ${allowed.join(", ")}`;
    warn(line, "table", `no one table is given, so it is taken to be in ${first}; ${fix}`);
  } else if (given && !said) {
    warn(line, "title", `a title puts it in ${first}, not ${given}; columns: { table: none } ignores titles`);
  }
  return first;
}

/** Vendors give coils 16-bit types, and registers the type of a flag. The table decides which it really is. */
function fitted(shape: Shape, table: Table, line: number): Shape {
  if (!holdsBits(table)) return shape.type === "bit" ? { ...shape, type: "uint16" } : shape;
  if (/^(bit|u?int16)$/.test(shape.type)) return { type: "bit", length: shape.length };
  throw rowProblem(line, `a ${shape.type} cannot be in ${table}, which holds bits; check table and numbering`);
}

function accessIn(table: Table, access: Access | undefined, line: number, warn: Warn): Access | undefined {
  if (isWritableTable(table) || (access ?? "read-only") === "read-only") return access;
  warn(line, "writable", `no function writes to the ${table} table, so it is read-only; check table and numbering`);
  return "read-only";
}

function readSheet(sheet: Sheet, delimiter: string, settings: MapSettings, warn: Warn): MapRow[] {
  const rows = sheet.rows.filter((row) => isRegister(sheet, row, warn));
  if (rows.length === 0) return [];
  const listing = { sheet, rows, delimiter, settings, warn };
  const indexes = sheet.columns("address");
  const headings = indexes.map((index) => sheet.headings.cells[index] ?? "");
  const places = placesOf(rows, { indexes, headings }, settings, warn);
  const lengthIn = lengthReader(listing);
  const valuesIn = valueReader(listing);
  const packed = rows.filter((_, at) => places[at + 1]?.address === (places[at]?.address ?? 0) + 1);
  const narrow = new Set(packed.map((row) => sheet.cell(row, "type")));
  const mayHideTypes = !sheet.heading("type") && !settings.columns?.type && sheet.unread().length > 0;

  return rows.map((row, at): MapRow => {
    const { line } = row;
    const place = places[at] ?? { address: 0 };
    const meaning = <Meaning>(role: Role, words: Words<Meaning>, known: string) => {
      const cell = sheet.cell(row, role);
      const found = meaningOf(words, cell);
      if (found !== undefined || cell === "") return found;
      const reason = `${quoted(cell)} under ${quoted(sheet.heading(role))} is not ${known}`;
      if (role === "order") throw rowProblem(line, `${reason}; correct it, or set columns: { order: none }`);
      warn(line, role, `${reason}, and is ignored; correct it, or set columns: { ${role}: none }`);
      return undefined;
    };
    if (spillsOver(row, sheet.headings)) {
      const fix = `put quotes round a cell that holds ${quoted(delimiter)}`;
      warn(line, "cells", `has more cells than there are headings; ${fix}`);
    }
    const table = tableIn(listing, row, place);
    const length = lengthIn(row) ?? place.span;
    if (place.span && length !== place.span) {
      const fix = "set columns: { length: none }";
      throw rowProblem(line, `its addresses span ${place.span}, but its length is ${length}; ${fix}`);
    }
    const [name, word] = [sheet.cell(row, "name"), sheet.cell(row, "type")];
    const isReserved = RESERVED.test(squashed(name));
    const clues = { length, isNarrow: narrow.has(word) };
    const isFiller = RESERVED.test(squashed(word)) || (isReserved && length);
    const shape = fitted(shapeOf(isFiller ? "" : word, line, clues, settings.types), table, line);
    const where = { row: line, table, address: place.address, ...shape };
    // Reserved registers exist, since a master may read across them. They get no name, since all would have the same.
    if (isReserved) return where;
    if (!word && !holdsBits(table) && (mayHideTypes || shape.length)) {
      warn(line, "type", "has no type, so it is read as uint16; give one, or set columns: { type: HEADING }");
    }
    return {
      ...where,
      name: name || undefined,
      order: meaning("order", ORDER_WORDS, "ABCD, CDAB, BADC or DCBA") ?? shape.order,
      access: accessIn(table, meaning("access", ACCESS_WORDS, "R, W or R/W"), line, warn),
      persistent: meaning("persistent", YES_NO, "yes or no"),
      ...valuesIn(row, shape.type),
    };
  });
}

function read(map: string, settings: MapSettings): MapContents {
  const topics = new Map<string, { line: number; message: string; more: number }>();
  const warn: Warn = (line, topic, message) => {
    const first = topics.get(topic);
    if (first) first.more++;
    else topics.set(topic, { line, message, more: 0 });
  };
  const csv = readCsv(map, (cells) => isHeadingRow(cells, settings.columns));
  const rows = sheetsOf(csv.rows, settings.columns).flatMap((sheet) => readSheet(sheet, csv.delimiter, settings, warn));
  if (rows.length === 0)
    throw new FieldProblem([], "has no row with an address; add one, or set columns: { address: HEADING }");
  const warnings = [...topics.values()].map(
    ({ line, message, more }) => `row ${line}${more > 0 ? ` and ${more} more` : ""}: ${message}`,
  );
  return { rows: rows.sort((a, b) => a.row - b.row), warnings };
}

const cached = cacheByText<MapContents>();

export function readMap({ map, numbering, table, columns, radix, decimal, types }: MapSettings): MapContents {
  const hints = { numbering, table, columns, radix, decimal, types };
  if (map !== undefined) return cached(map, hints, () => within(["map"], () => read(map, hints)));
  const [stray] = Object.entries(hints).find(([, value]) => value !== undefined) ?? [];
  if (stray) throw new FieldProblem([stray], "says how to read a map, and there is none; add map, or remove this");
  return { rows: [], warnings: [] };
}
