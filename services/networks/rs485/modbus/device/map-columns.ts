/** Finds a map's headings, what each column holds, and the section that each row is in. */
import { type CsvRow, quoted, rowProblem, squashed } from "../../../../../shared/fields/csv.ts";
import { FieldProblem, suggest } from "../../../../../shared/fields/problem.ts";
import type { Table } from "../pdu.ts";
import { isAddress } from "./map-addresses.ts";
import { type MapSettings, ROLES, type Role, type Warn } from "./map-settings.ts";
import { ACCESS_WORDS, meaningOf, tableOf, tablesInTitle, tablesOfCodes, withoutBrackets } from "./map-words.ts";

type Chosen = NonNullable<MapSettings["columns"]>;

const ADDRESS_WORD = "register|reg|address|addr|adresse|adr|offset|modicon|coil|hex|dec$|dez$";
const BESIDE_ADDRESS =
  "modbus|mb|start|starting|first|number|nummer|num|no|nr|id|adecimal|decimal|dezimal|dec|pdu|plc|physical|protocol|" +
  "relative|absolute|data|parameter|holding|input|[01]based|[34]x+";
const ADDRESS = new RegExp(`^(?=.*(${ADDRESS_WORD}))(${ADDRESS_WORD}|${BESIDE_ADDRESS})+$|^start$`);

/** For each role, the headings that mean it, as `squashed` gives them. An earlier pattern wins over a later one. */
const HEADINGS: Readonly<Record<Role, readonly RegExp[]>> = {
  address: [ADDRESS],
  name: [
    /^name$/,
    /^((register|parameter|signal|variable|point|tag|field|data|short)name|tag|symbol|bezeichnung)$/,
    /^(parameter|signal|variable|label|designation|measurement|item|register|messgroße|messwert)$/,
    /^(register|parameter)?(description|desc|beschreibung)$/,
  ],
  table: [/^(table|tabelle|(register|reg|object|modbus)(type|typ|art)|area)$/],
  function: [/^(modbus|read|supported)?(fc|(function|func|funktions)codes?)$/],
  type: [/^(datatype|datentyp)$/, /^(type|typ|(value|variable)type)$/, /^(data|daten)?format(type)?$/],
  order: [/^((byte|word)?order|endian(n?ess)?|(byte|wort)reihenfolge)$/],
  length: [
    /^(length|(size|length|(number|no|num)(of)?|anzahl)?(in)?(words|registers|regs|worte)|(register|word)count)$/,
    /^((data|register)?(size|length|len)|count|cnt|quantity|qty|lange|große|anzahl(register)?)$/,
  ],
  bytes: [/^(size|length|lange|(number|no|num)(of)?)?(in)?bytes?$/],
  scale: [
    /^(scale|multiplier|multiplikator|resolution|auflosung)$/,
    /^((scale|scaling|skalierungs|conversion)?(factor|faktor)|scaling|skalierung|gain|sf|ratio|(value)?weight|coefficient)$/,
  ],
  divisor: [/^(divisor|divider|teiler)$/],
  decimals: [/^(decimals|decimalplaces|nachkommastellen)$/],
  unit: [/^((eng|engineering|data)?units?|uom|einheit)$/],
  access: [/^(access(type|mode|rights?)?|rw|rorw|readwrite|zugriff(sart)?)$/],
  persistent: [/^(persistent|nonvolatile|nv|retain(ed)?|eeprom)$/],
  value: [/^(value|wert)$/, /^((default|initial)(value)?|factory(setting|default)|standard(wert)?|werkseinstellung)$/],
};

function byHeading(heading: string): { role: Role; rank: number } | undefined {
  if (heading.length > 80) return undefined;
  for (const word of [squashed(heading), squashed(withoutBrackets(heading))]) {
    for (const role of ROLES) {
      const rank = HEADINGS[role].findIndex((form) => form.test(word));
      if (rank >= 0) return { role, rank };
    }
  }
  return undefined;
}

/** Whether a cell is empty, or holds only a dash or "n/a". */
const isBlank = (cell: string) => /^([-–—/]*|n\/a|n\.a\.)$/i.test(cell);

/** Looks at the cells too, since headings like "Type" and "Register" mean different things in different maps. */
function roleOf(heading: string, cells: readonly string[]): { role: Role; rank: number } | undefined {
  const filled = cells.filter((cell) => !isBlank(cell));
  const mostly = (test: (cell: string) => unknown) => filled.filter(test).length > filled.length / 2;
  const found = byHeading(heading);
  if (filled.length === 0) return undefined;
  if (found?.role === "type" || /^(function|funktion|mode|attribute)$/.test(squashed(heading))) {
    if (mostly((cell) => tableOf(cell))) return { role: "table", rank: 1 };
    if (mostly((cell) => meaningOf(ACCESS_WORDS, cell))) return { role: "access", rank: 1 };
    if (filled.some((cell) => /^fix\d$/i.test(cell))) return { role: "decimals", rank: 1 };
    const isCodes = (cell: string) => /^(fc ?)?\d/i.test(cell) && tablesOfCodes(cell).length > 0;
    if (!found && mostly(isCodes)) return { role: "function", rank: 1 };
  }
  if (found?.role !== "address" || filled.some(isAddress)) return found;
  if (mostly((cell) => tableOf(cell))) return { role: "table", rank: 1 };
  return squashed(heading) === "register" ? { role: "name", rank: 2 } : undefined;
}

/** Finds a column by its heading, or else by its number, counted from 1. */
function indexOf(headings: readonly string[], wanted: string): number {
  const index = headings.findIndex((heading) => heading !== "" && squashed(heading) === squashed(wanted));
  return index < 0 && /^\d+$/.test(wanted) && Number(wanted) <= headings.length ? Number(wanted) - 1 : index;
}

const isNone = (wanted: string | undefined) => wanted?.toLowerCase() === "none";

export function isHeadingRow(cells: readonly string[], chosen: Chosen = {}): boolean {
  if (cells.filter(Boolean).length < 2 || cells.some((cell) => /\d/.test(cell) && isAddress(cell))) return false;
  const isChosen = (cell: string) => cell !== "" && squashed(cell) === squashed(chosen.address ?? "");
  const roles = cells.map((cell) => (isChosen(cell) ? "address" : byHeading(cell)?.role));
  return roles.includes("address") || (/^\d+$/.test(chosen.address ?? "") && roles.filter(Boolean).length > 1);
}

export interface SheetRow extends CsvRow {
  /** The table that a title above the row names. `isNearest` is false if a title that names no table has come since. */
  readonly section?: { readonly table: Table; readonly isNearest: boolean };
}

/** The rows under one set of headings. */
export class Sheet {
  readonly headings: CsvRow;
  readonly rows: readonly SheetRow[];
  readonly #columns = new Map<Role, number[]>();

  constructor(headings: CsvRow, rows: readonly SheetRow[], chosen: Chosen) {
    this.headings = headings;
    this.rows = rows;
    const taken = ROLES.map((role) =>
      chosen[role] && !isNone(chosen[role]) ? indexOf(headings.cells, chosen[role]) : -1,
    );
    const found = headings.cells.map((heading, index) => {
      const cells = rows.map((row) => row.cells[index] ?? "");
      return taken.includes(index) ? undefined : roleOf(heading, cells);
    });
    for (const [at, role] of ROLES.entries()) {
      const best = Math.min(...found.map((one) => (one?.role === role ? one.rank : Infinity)));
      const guessed = found.flatMap((one, index) => (one?.role === role && one.rank === best ? [index] : []));
      const own = taken[at] ?? -1;
      const columns = own >= 0 ? [own] : isNone(chosen[role]) ? [] : guessed;
      if (columns.length > 1 && role !== "address" && role !== "name") {
        const both = columns.map((index) => quoted(headings.cells[index] ?? "")).join(" and ");
        throw rowProblem(
          headings.line,
          `${both} could each be the ${role}; set columns: { ${role}: HEADING or NUMBER }`,
        );
      }
      this.#columns.set(role, columns);
    }
  }

  columns(role: Role): readonly number[] {
    return this.#columns.get(role) ?? [];
  }

  /** Empty if there is no such column. */
  heading(role: Role): string {
    return this.headings.cells[this.columns(role)[0] ?? -1] ?? "";
  }

  cell(row: CsvRow, role: Role): string {
    const cell = row.cells[this.columns(role)[0] ?? -1] ?? "";
    return isBlank(cell) ? "" : cell;
  }

  /** The headings of the columns that have no role. */
  unread(): string[] {
    const read = [...this.#columns.values()].flat();
    return this.headings.cells.filter((heading, index) => heading !== "" && !read.includes(index));
  }
}

/** A sheet, and all that the readers of its columns need. */
export interface Listing {
  readonly sheet: Sheet;
  /** Those of the sheet's rows that list a register. */
  readonly rows: readonly SheetRow[];
  readonly delimiter: string;
  readonly settings: MapSettings;
  readonly warn: Warn;
}

const keyOf = ({ cells }: CsvRow) => cells.map(squashed).join().replace(/,+$/, "");

/** A new row of headings needs two known headings, since a lone "Modbus address" is more likely a register's name. */
const isSure = ({ cells }: CsvRow) => cells.filter(byHeading).length > 1;

export function sheetsOf(rows: readonly CsvRow[], chosen: Chosen = {}): Sheet[] {
  const groups = new Map<string, { headings: CsvRow; rows: SheetRow[] }>();
  let current: SheetRow[] | undefined;
  let section: SheetRow["section"];
  for (const row of rows) {
    const filled = row.cells.filter(Boolean);
    const [title = ""] = filled;
    if (filled.length === 1 && !(current && /\d/.test(title) && isAddress(title))) {
      const [table, another] = isNone(chosen.table) ? [] : tablesInTitle(title);
      if (table) section = another ? undefined : { table, isNearest: true };
      else section &&= { ...section, isNearest: false };
    } else if (isHeadingRow(row.cells, chosen) && (!current || groups.has(keyOf(row)) || isSure(row))) {
      const key = keyOf(row);
      const group = groups.get(key) ?? { headings: row, rows: [] };
      groups.set(key, group);
      current = group.rows;
    } else current?.push({ ...row, section });
  }
  if (groups.size === 0) {
    const fix = "head a column Address or Register, or set columns: { address: HEADING }";
    throw new FieldProblem([], `has no row of headings that names the addresses and another column; ${fix}`);
  }
  const all = [...groups.values()].map(({ headings }) => headings);
  for (const [role, wanted] of Object.entries(chosen)) {
    if (!wanted || isNone(wanted) || all.some(({ cells }) => indexOf(cells, wanted) >= 0)) continue;
    const fix = suggest(wanted, all.flatMap(({ cells }) => cells).filter(Boolean));
    throw rowProblem(all[0]?.line ?? 1, `no column is headed ${quoted(wanted)}, as columns.${role} says; ${fix}`);
  }
  return [...groups.values()].map((group) => new Sheet(group.headings, group.rows, chosen));
}
