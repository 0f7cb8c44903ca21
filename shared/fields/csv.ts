/**
 * Reads a CSV as a spreadsheet saves it. Its problems have an empty path, so call it `within` the field that holds it.
 */
import { CsvError, parse } from "csv-parse/sync";
import { text } from "./fields.ts";
import { FieldProblem } from "./problem.ts";

const CSV_LIMITS = { characters: 4_000_000, lines: 100_000, columns: 1024 } as const;

export const csvText = () => text(CSV_LIMITS.characters);

export interface CsvRow {
  /** The line of the file on which the row starts. */
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Csv {
  readonly delimiter: string;
  /** Empty rows are left out. */
  readonly rows: readonly CsvRow[];
}

export const rowProblem = (line: number, reason: string) => new FieldProblem([], `row ${line}: ${reason}`);

/** Quotes a cell for a message, and shortens a long one. */
export const quoted = (cell: string) => JSON.stringify(cell.length > 60 ? `${cell.slice(0, 60)}…` : cell);

/** A heading or a word in small letters, and without its accents, spaces and punctuation, for comparing. */
export const squashed = (cell: string) =>
  cell
    .toLowerCase()
    .normalize("NFD")
    .replace(/[^\p{L}\d]/gu, "");

/** Unquoted commas in a cell push the rest of its row past the last heading. */
export const spillsOver = (row: CsvRow, headings: CsvRow) => row.cells.slice(headings.cells.length).some(Boolean);

/** The first of these wins a tie. The comma is last, since files that use the others may have it in their numbers. */
const DELIMITERS = ["\t", ";", ","];
const SAMPLE_ROWS = 200;
const FILE_NAME = /^[^\n,;\t]+\.[a-z]{3,4}$/i;
/** ASCII as Chinese and Japanese keyboards type it. */
const FULL_WIDTH = /[\uff01-\uff5e]+/g;

/** Gives the rows. If a quote is never closed, gives those before it, and the line of its row as `unclosed`. */
function split(body: string, delimiter: string, to = -1): { rows: CsvRow[]; unclosed?: number } {
  const rows: CsvRow[] = [];
  let line = 1;
  const keep = (record: string[]) => {
    const cells = record.map((cell) =>
      cell
        .replace(FULL_WIDTH, (run) => run.normalize("NFKC"))
        .replace(/\s+/g, " ")
        .trim(),
    );
    if (cells.some(Boolean)) rows.push({ line, cells });
    line += record.join("").split("\n").length;
    return [];
  };
  try {
    const lenient = { relax_column_count: true, relax_quotes: true, ltrim: true };
    parse(body, { ...lenient, delimiter, record_delimiter: "\n", to, on_record: keep });
    return { rows };
  } catch (error) {
    if (error instanceof CsvError) return { rows, unclosed: line };
    throw error;
  }
}

/**
 * The delimiter is the one that Excel's `sep=` line gives, or else the one under which `recognises` accepts most rows.
 */
export function readCsv(given: string, recognises: (cells: readonly string[]) => boolean): Csv {
  if (FILE_NAME.test(given)) throw new FieldProblem([], `is a file's name; write { include: ${given} }`);
  const whole = given.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  const [directive = "", stated] = /^"?sep=(.)"?[,;\t]*(?=\n)/i.exec(whole) ?? [];
  const body = whole.slice(directive.length).trimEnd();
  const lines = body.split("\n").length;
  if (lines > CSV_LIMITS.lines) throw new FieldProblem([], `has ${lines} lines; the limit is ${CSV_LIMITS.lines}`);

  const score = (delimiter: string) => split(body, delimiter, SAMPLE_ROWS).rows.filter((row) => recognises(row.cells));
  const scores = stated ? [] : DELIMITERS.map((delimiter) => score(delimiter).length);
  const delimiter = stated ?? DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ",";
  const { rows, unclosed } = split(body, delimiter);
  if (unclosed) throw rowProblem(unclosed, 'a quote (") opens a cell and is never closed');
  const wide = rows.find(({ cells }) => cells.length > CSV_LIMITS.columns);
  if (wide) throw rowProblem(wide.line, `has ${wide.cells.length} columns; the limit is ${CSV_LIMITS.columns}`);
  return { delimiter, rows };
}
