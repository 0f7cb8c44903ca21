/** A row's scale, unit and first value. */
import { type CsvRow, quoted, rowProblem, squashed } from "../../../../../shared/fields/csv.ts";
import { numberReader } from "../../../../../shared/fields/csv-numbers.ts";
import { type DataType, onOrOff } from "./data-types.ts";
import type { Listing } from "./map-columns.ts";
import { withoutBrackets } from "./map-words.ts";

/** `0.1 V` or `x10`, but not `1/min` or `0-100 %`. */
const FACTOR = /^[x×*]? ?(\d[\d.,]*(?:e[+-]?\d+)?|[.,]\d+) ?([\p{L}%°‰℃].*)?$/iu;

const tenTo = (power: number) => Number(`1e${power}`);

export function valueReader({ sheet, rows, delimiter, settings, warn }: Listing) {
  const numeric = rows.flatMap((row) => (["scale", "divisor", "value"] as const).map((role) => sheet.cell(row, role)));
  const numberOf = numberReader(numeric, delimiter, settings.decimal);

  function factorIn(row: CsvRow, role: "scale" | "divisor"): number | undefined {
    const cell = sheet.cell(row, role);
    if (cell === "") return undefined;
    const [, power, under] = /^10\^\(?([+-]?\d+)\)?$|^1? ?[/÷] ?(\d+)$/.exec(cell) ?? [];
    const written = power ? tenTo(Number(power)) : under ? 1 / Number(under) : undefined;
    const factor = written ?? numberOf(FACTOR.exec(cell)?.[1] ?? cell, row.line);
    if (Number(factor) > 0 && Number.isFinite(Number(factor))) return Number(factor);
    const fix = `set columns: { ${role}: none } to ignore ${quoted(sheet.heading(role))}`;
    if (factor !== undefined) throw rowProblem(row.line, `${quoted(cell)} cannot be a ${role}; correct it, or ${fix}`);
    warn(row.line, role, `the ${role} ${quoted(cell)} is not a number, so the value is held unscaled; ${fix}`);
    return undefined;
  }

  // A scale of 0.1 can only multiply. Vendors write 10 both for a register that counts tens and for one that counts
  // tenths.
  const factors = new Map(rows.map((row) => [row, factorIn(row, "scale")]));
  const large = rows.find((row) => (factors.get(row) ?? 1) > 1);
  const word = squashed(withoutBrackets(sheet.heading("scale")));
  if (large && !settings.columns?.scale && !/^(multipli|resolution|auflosung)/.test(word)) {
    const [heading, factor] = [quoted(sheet.heading("scale")), factors.get(large) ?? 1];
    const fix = `set columns: { scale: ${heading} } if a register's 1 means ${factor}, or { divisor: ${heading} } if it means ${1 / factor}`;
    if (word !== "scale") throw rowProblem(large.line, `${heading} may multiply or divide; ${fix}`);
    const hasSmall = [...factors.values()].some((one = 1) => one < 1);
    if (!hasSmall) warn(large.line, "direction", `${heading} is taken to multiply; ${fix}`);
  }

  function decimalsIn(row: CsvRow): number | undefined {
    const cell = sheet.cell(row, "decimals");
    const places = /^temp$/i.test(cell) ? "1" : /^(?:fix)?(\d)$/i.exec(cell)?.[1];
    if (places) return tenTo(-Number(places));
    if (/^[-\d]/.test(cell))
      throw rowProblem(row.line, `${quoted(cell)} is not a count of decimals; set columns: { decimals: none }`);
    return undefined;
  }

  function scaling(row: CsvRow): { scale?: number; unit?: string } {
    const cell = sheet.cell(row, "unit").replace(/^\[(.*)\]$/, "$1");
    const [, step = "", rest] = FACTOR.exec(cell) ?? [];
    const inUnit = Number(numberOf(step, row.line)) || undefined;
    const divisor = factorIn(row, "divisor");
    const all = [factors.get(row), divisor && 1 / divisor, decimalsIn(row), inUnit];
    const [scale, other] = new Set(all.filter((one) => one !== undefined && one !== 1));
    if (other) {
      const fix = "ignore one column, with the likes of columns: { scale: none } or { unit: none }";
      throw rowProblem(row.line, `has two scales, ${scale} and ${other}; ${fix}`);
    }
    return { scale, unit: (inUnit ? rest : cell) || FACTOR.exec(sheet.cell(row, "scale"))?.[2] };
  }

  function valueIn(row: CsvRow, type: DataType, { scale, unit }: ReturnType<typeof scaling>) {
    const cell = sheet.cell(row, "value");
    if (cell === "" || type === "string") return cell || undefined;
    const bare = unit && cell.endsWith(unit) ? cell.slice(0, -unit.length).trim() : cell;
    const hex = /^0x([\da-f]+)$|^(\d[\da-f]*)h$/i.exec(bare)?.slice(1).join("");
    const digits = hex ? String(BigInt(`0x${hex}`)) : (onOrOff(bare)?.toString() ?? numberOf(bare, row.line));
    const value = Number(digits);
    if (!digits || !Number.isFinite(value)) {
      const fix = "correct it, or set columns: { value: none }";
      warn(row.line, "value", `the value ${quoted(cell)} is not a number and is left out; ${fix}`);
      return undefined;
    }
    const isKnownScaled = settings.columns?.value || squashed(sheet.heading("value")) === "value";
    if (scale && value !== 0 && !isKnownScaled && bare === cell && !digits.includes(".")) {
      const heading = quoted(sheet.heading("value"));
      const reading = `${heading} is taken as scaled, so ${cell} is held as ${Number((value / scale).toPrecision(12))}`;
      warn(row.line, "raw", `${reading}; set columns: { value: ${heading} } if that is right, or { value: none }`);
    }
    return /int64$/.test(type) && /^-?\d+$/.test(digits) && !Number.isSafeInteger(value)
      ? String(BigInt(digits))
      : value + 0;
  }

  return (row: CsvRow, type: DataType) => {
    const scaled = type === "string" || type === "bit" ? {} : scaling(row);
    return { ...scaled, value: valueIn(row, type, scaled) };
  };
}
