/** A row's type, byte order and length, from vendors' words for them. */
import { type CsvRow, quoted, rowProblem, squashed } from "../../../../../shared/fields/csv.ts";
import { type DataType, type Order, REGISTERS_OF } from "./data-types.ts";
import type { Listing } from "./map-columns.ts";
import type { MapSettings } from "./map-settings.ts";
import { meaningOf, ORDER_WORDS, type Words } from "./map-words.ts";

const unsigned = (bits: string, more: string) =>
  new RegExp(
    `^((u|ui|uint|ulong|unsigned(int|integer)?|word|enum|bitfield|bitmap|bitmask|acc|hex)(${bits})(bit|t)?|int(${bits})u|` +
      `(${bits})bit(unsigned(int|integer)?|uint)|${more})$`,
  );
const signed = (bits: string, more: string) =>
  new RegExp(
    `^((s|i|si|s?int|integer|long|signed(int|integer)?)(${bits})(bit|t)?|int(${bits})s|` +
      `(${bits})bit(signed(int|integer)?|int|integer)|${more})$`,
  );

/** Where a word may mean several types, the row's length decides. A byte takes a whole register. */
const TYPE_WORDS: Words<readonly DataType[]> = [
  [["bit"], /^(bit|bool|boolean|coil|digital)$/],
  [["uint16"], unsigned("8|16", "word|ushort|unsignedshort|byte|usint|pad")],
  [["int16"], signed("8|16", "short|signedshort|sunssf")],
  [["uint32"], unsigned("32", "dword|udint")],
  [["int32"], signed("32", "dint")],
  [["uint64"], unsigned("64", "qword|lword|ulint")],
  [["int64"], signed("64", "lint")],
  [["float32"], /^((f|fp|float|real)32|32bit(float|real|floatingpoint)|single|(float)?ieee754(float)?)$/],
  [["float64"], /^((f|fp|float|real)64|64bit(float|real|floatingpoint)|double|lreal)$/],
  [["float32", "float64"], /^(float|real|floatingpoint)$/],
  [["string"], /^(string|str|ascii|char|text|utf8|asciistring)$/],
  [["uint16", "uint32", "uint64"], /^(uint|unsigned(int|integer)?|enum|bitmap|bitfield|bitmask)$/],
  [["int16", "int32", "int64"], /^(s?int|integer|signed(int|integer)?)$/],
  [["uint32", "uint64"], /^(ulong|unsignedlong)$/],
  [["int32", "int64"], /^(long|signedlong)$/],
];

interface TypeWord {
  readonly types: readonly DataType[];
  readonly order?: Order;
  /** Characters of a string, or else values in a run. */
  readonly count?: number;
}

const COUNTED = /^(.+?) ?[([] ?(\d+) ?[)\]]$|^(string|str|ascii|char) ?(\d+)$/i;

function wordOf(cell: string, own: MapSettings["types"] = {}): TypeWord | undefined {
  const typesOf = (word: string) => {
    const given = Object.entries(own).find(([key]) => squashed(key) === squashed(word));
    return given ? [given[1]] : meaningOf(TYPE_WORDS, word);
  };
  if (cell.length > 60) return undefined;
  const [base = "", count] = COUNTED.exec(cell)?.slice(1).filter(Boolean) ?? [];
  const counted = typesOf(base);
  // INT(32) is a width, where INT[32] is a run.
  if (counted?.[0] === "string" || (counted && cell.endsWith("]"))) return { types: counted, count: Number(count) };
  const parts = cell.split(/[ _,()-]+/);
  for (let cut = parts.length; cut > 0; cut--) {
    const [head, tail] = [parts.slice(0, cut).join(""), parts.slice(cut).join("")];
    for (const [typeWord = "", orderWord = ""] of [
      [head, tail],
      [tail, head],
    ]) {
      const [types, order] = [typesOf(typeWord), meaningOf(ORDER_WORDS, orderWord)];
      if (types && (order || orderWord === "")) return { types, order };
    }
  }
  return undefined;
}

const widthOf = (type: DataType) => (type === "string" ? 1 : REGISTERS_OF[type]);

/**
 * Reads the rows' lengths in registers. A column like "Size" may count registers, bytes or bits, which shows in the
 * rows whose type has a known width.
 */
export function lengthReader({ sheet, rows, settings, warn }: Listing) {
  const role = sheet.columns("length").length > 0 ? "length" : "bytes";
  const heading = sheet.heading(role);
  const ratios = rows.flatMap((row) => {
    const [type, other] = wordOf(sheet.cell(row, "type"), settings.types)?.types ?? [];
    const size = Number(sheet.cell(row, role));
    return type && size && type !== "string" && type !== "bit" && (!other || type === "float32")
      ? [size / widthOf(type)]
      : [];
  });
  let perRegister = role === "bytes" ? 2 : 1;
  if (heading && role === "length" && !settings.columns?.length && !/word|wort|regs|registers/i.test(heading)) {
    perRegister = [2, 16].find((ratio) => ratios.length > 0 && ratios.every((one) => one === ratio)) ?? 1;
    if (perRegister === 2 || (perRegister === 1 && !ratios.includes(1) && squashed(heading) !== "length")) {
      const fix = `set columns: { length: ${quoted(heading)} } for registers, or { bytes: ${quoted(heading)} }`;
      const unit = perRegister === 2 ? "bytes" : "registers";
      warn(sheet.headings.line, "length", `${quoted(heading)} is taken to count ${unit}; ${fix}`);
    }
  }
  return (row: CsvRow): number | undefined => {
    const cell = sheet.cell(row, role);
    if (cell === "") return undefined;
    const [, size, unit] = /^0*([1-9]\d{0,5})(?:[.,]0)? ?(?:(byte)s?|words?|regs?|registers?)?$/i.exec(cell) ?? [];
    if (size) return Math.ceil(Number(size) / (unit ? 2 : /[a-z]/i.test(cell) ? 1 : perRegister));
    throw rowProblem(row.line, `${quoted(cell)} is not a length; correct it, or set columns: { ${role}: none }`);
  };
}

export interface Shape {
  readonly type: DataType;
  readonly order?: Order;
  readonly length?: number;
}

interface Clues {
  /** In registers, from a column or a range of addresses. */
  readonly length: number | undefined;
  /**
   * Whether some row with this word for its type is followed by the very next address, so that the type is one
   * register.
   */
  readonly isNarrow: boolean;
}

export function shapeOf(cell: string, line: number, { length, isNarrow }: Clues, own: MapSettings["types"]): Shape {
  const word: TypeWord | undefined = cell === "" ? { types: ["uint16"] } : wordOf(cell, own);
  const setting = (type: string) => `types: { ${quoted(cell)}: ${type} }`;
  if (!word) throw rowProblem(line, `unknown type ${quoted(cell)}; say what it is, like ${setting("uint16")}`);
  const { types, order, count } = word;
  if (types[0] === "string") {
    const registers = length ?? Math.ceil((count ?? 0) / 2);
    if (registers > 0) return { type: "string", order, length: registers };
    const fix = "write it like String(16), or set columns: { length: HEADING }";
    throw rowProblem(line, `${quoted(cell)} has no length; ${fix}`);
  }
  const each = length ? length / (count || 1) : types[0] === "float32" ? 2 : isNarrow ? 1 : undefined;
  const type = types.length === 1 ? types[0] : types.find((one) => widthOf(one) === each);
  if (!type)
    throw rowProblem(
      line,
      `${quoted(cell)} may be ${types.join(" or ")}; say which, like ${setting(String(types[0]))}`,
    );
  const registers = length ?? (count ?? 1) * widthOf(type);
  if (registers % widthOf(type) !== 0 || registers === 0) {
    const fix = `correct it, or set ${setting("TYPE")} or columns: { length: none }`;
    throw rowProblem(line, `${quoted(cell)} takes ${widthOf(type)} registers, but its length is ${registers}; ${fix}`);
  }
  return { type, order, length: registers === widthOf(type) ? undefined : registers };
}
