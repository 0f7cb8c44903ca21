/** Numbers in a CSV's cells, with a decimal point or comma and with thousands set apart. */
import { quoted, rowProblem } from "./csv.ts";
import { choice } from "./fields.ts";

const MARKS = ["point", "comma"] as const;

type Mark = (typeof MARKS)[number];

export const decimalField = choice(MARKS)
  .optional()
  .describe("The file's decimal mark, if a number like 1,234 leaves it in doubt");

const FORMS: Readonly<Record<Mark, RegExp>> = {
  point: /^([+-]?)(?=\.?\d)(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+)(?:\.(\d*))?(e[+-]?\d+)?$/i,
  comma: /^([+-]?)(?=,?\d)(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d*))?(e[+-]?\d+)?$/i,
};

/** A longer cell is taken for text without trying the patterns, which would be slow on a page of it. */
const LONGEST = 64;

/** The cell's number as JavaScript writes it, if it is a number with this decimal mark. */
function plain(cell: string, mark: Mark): string | undefined {
  const parts = cell.length > LONGEST ? null : FORMS[mark].exec(cell.replace(/^[−–]/, "-"));
  if (!parts) return undefined;
  const [, sign, whole = "", fraction, exponent = ""] = parts;
  return `${sign === "-" ? sign : ""}${whole.replace(/\D/g, "") || 0}${fraction ? `.${fraction}` : ""}${exponent}`;
}

export const isNumber = (cell: string) => MARKS.some((mark) => plain(cell, mark) !== undefined);

/** Gives a cell's number as JavaScript writes it, so that a long integer keeps its digits; `undefined` for text. */
export type NumberReader = (cell: string, line: number) => string | undefined;

/** `cells` must be all that will be read, since a cell like 0,5 shows which decimal mark a cell like 1,234 has. */
export function numberReader(cells: readonly string[], delimiter: string, decimal?: Mark): NumberReader {
  const proves = (mark: Mark, other: Mark) => cells.some((cell) => plain(cell, mark) && !plain(cell, other));
  const [hasPoint, hasComma] = [proves("point", "comma"), proves("comma", "point")];
  const settled = decimal ?? (hasPoint === hasComma ? undefined : hasPoint ? "point" : "comma");
  return (cell, line) => {
    const read = { point: plain(cell, "point"), comma: plain(cell, "comma") };
    if (decimal && !read[decimal] && isNumber(cell)) {
      throw rowProblem(line, `${quoted(cell)} is not a number with a decimal ${decimal}; correct it or change decimal`);
    }
    if (!read.point || !read.comma || read.point === read.comma) return read.point ?? read.comma;
    if (settled) return read[settled];
    // A spreadsheet puts commas between cells only where the decimal mark is a point.
    if (delimiter === "," && cell.includes(".") && !hasComma) return read.point;
    const choices = `decimal: point for ${Number(read.point)}, or decimal: comma for ${Number(read.comma)}`;
    throw rowProblem(line, `${quoted(cell)} is ambiguous; set ${choices}`);
  };
}
