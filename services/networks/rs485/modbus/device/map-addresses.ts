/**
 * Reads a map's addresses. They may count from zero, from one, or as Modicon numbers, whose first digit gives the
 * table: 40001 is holding register 0.
 */
import { type CsvRow, quoted, rowProblem } from "../../../../../shared/fields/csv.ts";
import type { Table } from "../pdu.ts";
import { type MapSettings, NUMBERINGS, type Numbering, type Warn } from "./map-settings.ts";
import { withoutBrackets } from "./map-words.ts";

const HEX = /^(?:0x|\$|&?h|16#)([\da-f]{1,5})$|^([\da-f]{1,5}) ?h$/i;
const PREFIXED = /^([0134])x ?(\d{1,5})$/i;
const BARE = /^(\d{1,7}|[\da-f]{1,4})$/i;

/** The first address of a cell and, if it is a range, the last. */
function endsOf(cell: string): string[] {
  const whole = withoutBrackets(cell).replace(/ ?\*{1,4}$|[.,]0$/, "");
  const ungrouped = whole.replace(/^([1-9]\d{0,2})[,. '’](\d{3})$/, (all, high: string, low: string) =>
    // A dot may set thousands apart, as in 40.001. But 1.001 and 10.001 may as well be a drive's menu and parameter.
    all.includes(".") && !/^([34]\d|[134]\d\d)\./.test(all) ? all : high + low,
  );
  return ungrouped.split(/ ?(?:[-–—~…]|\.{2,3}| to | bis ) ?/i);
}

export function isAddress(cell: string): boolean {
  const ends = cell.length > 60 ? [] : endsOf(cell);
  return [1, 2].includes(ends.length) && ends.every((end) => [HEX, PREFIXED, BARE].some((form) => form.test(end)));
}

interface Written {
  readonly line: number;
  readonly cell: string;
  readonly number: number;
  /** The table that it starts with, as in 4x0001. */
  readonly prefix?: Table;
  /** Its digits, if they are decimal. */
  readonly digits?: string;
  /** How many addresses it covers, if it is a range. */
  readonly span?: number;
}

export interface Place {
  readonly address: number;
  /** The table that the address itself gives. */
  readonly table?: Table;
  /** It has too few digits for a Modicon number, so it is valid only as a coil's that has lost its leading zeros. */
  readonly isShort?: boolean;
  readonly span?: number;
}

const PREFIXES: Readonly<Record<string, Table>> = { 0: "coils", 1: "discrete", 3: "input", 4: "holding" };

const isModicon = (digits = "") => /^[0134](?!0+$)\d{4,5}$/.test(digits);

/** Whether these would all pass for Modicon numbers, and not only as coils. */
const lookModicon = (all: readonly (string | undefined)[]) =>
  all.every(isModicon) && all.some((digits) => !digits?.startsWith("0"));

function placeOf({ number, prefix, digits, span }: Written, numbering: Numbering): Place | undefined {
  const at = (address: number, table?: Table, isShort?: boolean) =>
    address >= 0 && address <= 0xffff ? { address, table, span, isShort } : undefined;
  if (numbering !== "modicon" || prefix) return at(numbering === "zero" ? number : number - 1, prefix);
  if (digits && digits.length < 5) return at(number - 1, "coils", true);
  return digits && isModicon(digits) ? at(Number(digits.slice(1)) - 1, PREFIXES[digits.charAt(0)]) : undefined;
}

function readColumn(rows: readonly CsvRow[], index: number, heading: string, settings: MapSettings, isOnly: boolean) {
  const cells = rows.map(({ line, cells }) => ({ line, cell: cells[index] ?? "", ends: endsOf(cells[index] ?? "") }));
  const firsts = cells.map(({ ends }) => ends[0] ?? "");
  const isPadded = (end: string) => /^0+[1-9]\d+$/.test(end) && !lookModicon(firsts);
  const doubtful = cells.find(({ ends }) =>
    ends.some(
      (end) => BARE.test(end) && (/\D/.test(end) || (isPadded(end) && !(isOnly && settings.numbering === "modicon"))),
    ),
  );
  const [saysHex, saysDecimal] = [/hex/i.test(heading), /(?<!hexa)de[cz]/i.test(heading)];
  const headed = saysHex === saysDecimal ? undefined : saysHex ? "16" : "10";
  const radix = isOnly ? (settings.radix ?? headed) : (headed ?? (doubtful && settings.radix));
  if (doubtful && !radix) {
    const reason = `address ${quoted(doubtful.cell)} may be hexadecimal; set radix: 16 if the addresses are, or radix: 10`;
    throw rowProblem(doubtful.line, reason);
  }
  // 0x0010 is hexadecimal, unless other rows are like 4x0010: then it is coil 10.
  const hasPrefixes = firsts.some((first) => /^[134]x/i.test(first));
  const read = (end: string) => {
    const [, prefix = "", rest] = (hasPrefixes && PREFIXED.exec(end)) || [];
    if (rest) return { number: Number(rest), prefix: PREFIXES[prefix] };
    const hex = HEX.exec(end)?.slice(1).join("") ?? (radix === "16" ? end : undefined);
    return hex ? { number: Number(`0x${hex}`) } : { number: /^\d+$/.test(end) ? Number(end) : Number.NaN, digits: end };
  };
  return cells.map(({ line, cell, ends: [first = "", last] }): Written => {
    const start = read(first);
    const span = last === undefined ? undefined : read(last).number - start.number + 1;
    if (isAddress(cell) && start.number >= 0 && (span ?? 1) >= 1) return { line, cell, span, ...start };
    const fix = isOnly ? "correct it, or check radix" : "set columns: { address: HEADING }";
    throw rowProblem(line, `${quoted(cell)} under ${quoted(heading)} is not an address or a rising range; ${fix}`);
  });
}

type Column = readonly Written[];

/**
 * Picks one of several columns of addresses, with its numbering if the columns show that. They must hold the same
 * numbers, or else the lowest must count from zero and the others give the same addresses in another numbering.
 */
function agreed(columns: readonly Column[], headings: readonly string[], given?: Numbering): [Column, Numbering?] {
  const lowest = columns.reduce((a, b) => ((b[0]?.number ?? 0) < (a[0]?.number ?? 0) ? b : a));
  const differs = (column: Column, numbering: Numbering) =>
    column.findIndex((written, at) => placeOf(written, numbering)?.address !== lowest[at]?.number);
  const found = columns.map((column) =>
    column === lowest ? "zero" : NUMBERINGS.find((one) => differs(column, one) < 0),
  );
  if (found.every((numbering) => numbering === "zero"))
    return [columns.find((column) => column[0]?.digits) ?? lowest, given];
  if (!found.includes(undefined) && found.includes(given ?? "zero")) {
    const modicon = columns[found.indexOf("modicon")];
    return modicon ? [modicon, "modicon"] : [lowest, "zero"];
  }
  const odd = columns[found.indexOf(undefined)] ?? lowest;
  const at = Math.max(0, ...NUMBERINGS.map((numbering) => differs(odd, numbering)));
  const cells = columns
    .map((column, index) => `${quoted(headings[index] ?? "")} has ${column[at]?.cell}`)
    .join(" and ");
  throw rowProblem(lowest[at]?.line ?? 1, `${cells}; say which is the address with columns: { address: HEADING }`);
}

function choices(written: Written): string {
  const meanings = NUMBERINGS.flatMap((numbering) => {
    const place = placeOf(written, numbering);
    return place && !place.isShort ? [`numbering: ${numbering} for ${place.table ?? "address"} ${place.address}`] : [];
  });
  return meanings.length > 0 ? `set ${meanings.join(", or ")}` : "addresses run from 0 to 65535";
}

/** The zero-based place of each row, from the columns that could hold it. */
export function placesOf(
  rows: readonly CsvRow[],
  { indexes, headings }: { indexes: readonly number[]; headings: readonly string[] },
  settings: MapSettings,
  warn: Warn,
): Place[] {
  const isOnly = indexes.length === 1;
  const columns = indexes.map((index, at) => readColumn(rows, index, headings[at] ?? "", settings, isOnly));
  const [column, settled] = agreed(columns, headings, settings.numbering);
  const numbering = settled ?? (column.some(({ number }) => number === 0) ? "zero" : undefined);
  const others = column.filter(({ number }) => number !== 0);
  const [first] = others;
  // Some vendors' plain addresses do look like Modicon numbers. A user who sets `table` has shown that these are plain.
  const isDoubtful = numbering !== "modicon" && !settings.table && lookModicon(others.map(({ digits }) => digits));
  if (first && numbering && isDoubtful) {
    const reading = `${first.cell} is read as address ${numbering === "zero" ? first.number : first.number - 1}`;
    const fix = "if they are, set numbering: modicon, and if not, set table";
    warn(first.line, "modicon", `${reading}, but the addresses look like Modicon numbers; ${fix}`);
  }
  return column.map((written) => {
    const place = numbering && placeOf(written, numbering);
    if (place) return place;
    const reason = numbering
      ? `${written.cell} is no address with numbering: ${numbering}`
      : `the map does not say how address ${written.cell} counts`;
    throw rowProblem(written.line, `${reason}; ${choices(written)}`);
  });
}
