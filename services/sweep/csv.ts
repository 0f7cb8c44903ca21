/** `results.csv`, after RFC 4180. */
import { printable } from "../../shared/text/printable.ts";
import { type Results, type Row, valuesAt } from "./model.ts";

type Cell = string | number | boolean | null | undefined;

/** Without it, Excel reads the file in the machine's legacy code page. */
const BYTE_ORDER_MARK = "\ufeff";

const OWN_COLUMNS = ["seed", "ok", "digest", "frames", "violations", "error", "command"];

/** A formula, a date or a time to a spreadsheet, or a missing value to pandas. */
const MISREAD = /^\s*[=+@-]|^[\t\r]|^\d+([-/:]\d+)+$|^(#?n\/?a|<na>|nan|null|none)$/i;

/** Such as `8E1` or `007`, which would come back as 80 and 7. */
const losesDigits = (text: string) => /^\d*\.?\d+(e[+-]?\d+)?$/i.test(text) && String(Number(text)) !== text;

/** Quotes do not stop either program from interpreting a text, so such a text gets a leading apostrophe. */
function write(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = printable(MISREAD.test(cell) || losesDigits(cell) ? `'${cell}` : cell);
  // Where a comma is the decimal sign, spreadsheets split at semicolons.
  return /[",;\t\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const line = (cells: readonly Cell[]) => `${cells.map(write).join(",")}\r\n`;

type Columns = Pick<Results, "axes" | "metrics">;

export function csvHeader({ axes, metrics }: Columns): string {
  const paths = axes.map(({ name }) => name);
  const taken = [...paths, ...OWN_COLUMNS];
  const names = Object.keys(metrics).map((name) => (taken.includes(name) ? `metrics.${name}` : name));
  return (
    BYTE_ORDER_MARK + line([...paths, "seed", "ok", "digest", ...names, "frames", "violations", "error", "command"])
  );
}

export function csvRow({ axes, metrics }: Columns, row: Row): string {
  const settings = valuesAt(axes, row.point).map(({ shown }) => shown);
  const measured = Object.keys(metrics).map((name) => row.metrics[name]);
  return line([
    ...settings,
    row.seed,
    row.ok,
    row.digest,
    ...measured,
    row.frames,
    row.violations,
    row.error,
    row.command,
  ]);
}
