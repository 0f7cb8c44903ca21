/** Vendors' words for tables, access and byte order. */
import { squashed } from "../../../../../shared/fields/csv.ts";
import { CODE } from "../other-functions.ts";
import { FUNCTIONS, TABLES, type Table } from "../pdu.ts";
import type { Access, Order } from "./data-types.ts";

export type Words<Meaning> = readonly (readonly [Meaning, RegExp])[];

export function meaningOf<Meaning>(words: Words<Meaning>, cell: string): Meaning | undefined {
  const word = squashed(cell);
  return words.find(([, form]) => form.test(word))?.[0];
}

export const withoutBrackets = (cell: string) => cell.replace(/\([^()]*\)|\[[^[\]]*\]/g, " ").trim();

const TABLE_WORDS: Words<Table> = [
  ["holding", /^((holding|halte)(reg|registers?)?|hr|4x+)$/],
  ["input", /^((input|eingangs)(reg|registers?)?|ir|3x+)$/],
  ["coils", /^(coils?(status)?|spulen?|0x+)$/],
  ["discrete", /^(discretes?(inputs?)?|inputstatus|di|1x+)$/],
];

export const tableOf = (cell: string) => meaningOf(TABLE_WORDS, withoutBrackets(cell));

const TITLE_WORDS: Words<Table> = [
  ["holding", /\b(holding[ -]?|halte)registers?\b/i],
  ["input", /\b(input[ -]?|eingangs)registers?\b/i],
  ["coils", /\bcoils\b|^coil( status)?$/i],
  ["discrete", /\bdiscrete[ -]inputs?\b/i],
];

/** The tables that a section's title names. A footnote or a sentence names none. */
export function tablesInTitle(cell: string): Table[] {
  const title = withoutBrackets(cell);
  if (/^([*(]|\d\)|note|hinweis)/i.test(cell) || title.split(" ").length > 8) return [];
  return TITLE_WORDS.filter(([, form]) => form.test(title)).map(([table]) => table);
}

const tableOfCode = (code: number) => (code === CODE.maskWrite ? "holding" : FUNCTIONS[code]?.table);

/** The tables that function codes such as `03/06/16`, `FC4` or `0x10` reach. */
export function tablesOfCodes(cell: string): Table[] {
  const codes = (cell.match(/0x[\da-f]+|\b[\da-f]{1,2}h\b|\d+/gi) ?? []).map((code) =>
    Number(code.replace(/^(.*)h$/i, "0x$1")),
  );
  return TABLES.filter((table) => codes.map(tableOfCode).includes(table));
}

export const ACCESS_WORDS: Words<Access> = [
  ["read-only", /^(r|ro|rd|read|readonly|l|(nur)?lesen)$/],
  ["write-only", /^(w|wo|write|writeonly|(nur)?schreiben)$/],
  ["read-write", /^(rw|rdwr|read(and)?write|writeread|ls|lesen(und)?schreiben)$/],
];

/** "Little-endian" is left out, since vendors mean both CDAB and DCBA by it. */
export const ORDER_WORDS: Words<Order> = [
  ["ABCD", /^(ab|abcd|abcdefgh|be|big|bigendian|(msw|highword)first|mswlsw)$/],
  ["CDAB", /^(cdab|ghefcdab|(words?)?swap(ped)?|swappedwords?|(lsw|lowword)first|lswmsw)$/],
  ["BADC", /^(ba|badc|badcfehg|bytes?swap(ped)?|swappedbytes?)$/],
  ["DCBA", /^(dcba|hgfedcba)$/],
];

export const YES_NO: Words<boolean> = [
  [true, /^(true|yes|y|ja|j|on|x|1|wahr)$/],
  [false, /^(false|no|n|nein|off|0|falsch)$/],
];
