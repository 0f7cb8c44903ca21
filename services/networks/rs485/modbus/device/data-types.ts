/** How a value lies in 16-bit registers. Modbus itself knows none of these types; they are the makers' customs. */
import { Refusal, readNumber } from "../../../../../shared/fields/fields.ts";

export const DATA_TYPES = [
  "bit",
  "uint16",
  "int16",
  "uint32",
  "int32",
  "float32",
  "uint64",
  "int64",
  "float64",
  "string",
] as const;

export type DataType = (typeof DATA_TYPES)[number];

/** The bytes on the wire, where A is the most significant. */
export const ORDERS = ["ABCD", "CDAB", "BADC", "DCBA"] as const;

export type Order = (typeof ORDERS)[number];

export const ACCESSES = ["read-only", "write-only", "read-write"] as const;

export type Access = (typeof ACCESSES)[number];

export const REGISTERS_OF: Readonly<Record<Exclude<DataType, "string">, number>> = {
  bit: 1,
  uint16: 1,
  int16: 1,
  uint32: 2,
  int32: 2,
  float32: 2,
  uint64: 4,
  int64: 4,
  float64: 4,
};

export interface Layout {
  readonly type: DataType;
  readonly order: Order;
  /** The registers hold the value divided by this. */
  readonly scale: number;
  /** In registers. */
  readonly length: number;
}

/** A value for which JSON has no number is text: a long integer, `NaN` or `Infinity`. */
export type Value = number | string;

const ON_OFF = new Map([
  ["true", 1],
  ["on", 1],
  ["false", 0],
  ["off", 0],
]);

export const onOrOff = (given: unknown) => ON_OFF.get(String(given).toLowerCase());

const MAX_FLOAT32 = 3.4028235677973362e38;
const BEYOND_ANY_INTEGER = 1n << 64n;

const isFloat = ({ type }: Layout) => type === "float32" || type === "float64";

/** Drops the noise that binary fractions leave, as in 3 × 0.1. */
const tidy = (value: number) => (Number.isInteger(value) ? value : Number(value.toPrecision(15)));

function integerRange({ type, length }: Layout): [min: bigint, max: bigint] {
  if (type === "bit") return [0n, 1n];
  const size = 1n << BigInt(16 * length);
  return type.startsWith("u") ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

/**
 * Converts from big-endian to the wire's order, or back. A string's registers are never reversed, though its bytes may
 * be swapped.
 */
function reordered(words: readonly number[], { type, order }: Layout): number[] {
  const swapsBytes = type !== "bit" && (order === "BADC" || order === "DCBA");
  const swapped = words.map((word) => (swapsBytes ? ((word & 0xff) << 8) | (word >> 8) : word));
  return type !== "string" && (order === "CDAB" || order === "DCBA") ? swapped.reverse() : swapped;
}

function wordsOf(layout: Layout, fill: (bytes: Buffer) => void): number[] {
  const bytes = Buffer.alloc(2 * layout.length);
  fill(bytes);
  const words = Array.from({ length: layout.length }, (_, at) => bytes.readUInt16BE(2 * at));
  return reordered(words, layout);
}

function integerWords(raw: bigint, layout: Layout): number[] {
  const { length } = layout;
  const words = Array.from({ length }, (_, at) => Number((raw >> BigInt(16 * (length - 1 - at))) & 0xffffn));
  return reordered(words, layout);
}

const floatWords = (raw: number, layout: Layout) =>
  wordsOf(layout, (bytes) => (layout.type === "float32" ? bytes.writeFloatBE(raw) : bytes.writeDoubleBE(raw)));

function readValue(text: string): number | Refusal {
  if (/^[+-]?\.?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^\.?nan$/i.test(text)) return Number.NaN;
  const value = onOrOff(text) ?? readNumber(text);
  return typeof value === "number" && !Number.isFinite(value) ? new Refusal(`${text} is too large a number`) : value;
}

/** Why a number is beyond what the registers can hold, if it is. */
export function outOfRange(value: number, layout: Layout): Refusal | undefined {
  const raw = value / layout.scale;
  if (isFloat(layout)) {
    const limit = layout.type === "float32" ? MAX_FLOAT32 : Number.MAX_VALUE;
    return Number.isFinite(value) && Math.abs(raw) > limit
      ? new Refusal(`${value} is too large for a ${layout.type}`)
      : undefined;
  }
  return beyondRange(Number.isFinite(raw) ? BigInt(Math.round(raw)) : BEYOND_ANY_INTEGER, value, layout);
}

function beyondRange(raw: bigint, value: Value, layout: Layout): Refusal | undefined {
  const { type, scale } = layout;
  const [min, max] = integerRange(layout);
  if (raw >= min && raw <= max) return undefined;
  const ends = [min, max].map((end) => (scale === 1 ? end : tidy(Number(end) * scale + 0)));
  const what = scale === 1 ? type : `${type} with a scale of ${scale}`;
  return new Refusal(`${value} is out of range for ${what}; use ${(scale < 0 ? ends.reverse() : ends).join(" to ")}`);
}

/** The registers of a value that someone has written, or why it does not fit. */
export function toWords(given: Value | boolean, layout: Layout): number[] | Refusal {
  const { type, scale, length } = layout;
  if (type === "string") {
    const size = Buffer.byteLength(String(given));
    if (size <= 2 * length) return wordsOf(layout, (bytes) => bytes.write(String(given)));
    return new Refusal(`${JSON.stringify(given)} has ${size} bytes, and a length of ${length} holds ${2 * length}`);
  }
  const text = String(given).trim();
  // A double would round a long integer.
  if (!isFloat(layout) && scale === 1 && /^(-?[1-9]\d*|0x[\da-f]+)$/i.test(text))
    return beyondRange(BigInt(text), text, layout) ?? integerWords(BigInt(text), layout);
  const value = readValue(text);
  if (value instanceof Refusal) return value;
  const raw = tidy(value / scale);
  if (isFloat(layout)) return outOfRange(value, layout) ?? floatWords(value / scale, layout);
  if (Number.isInteger(raw)) return outOfRange(value, layout) ?? integerWords(BigInt(raw), layout);
  const rule =
    scale === 1 ? `a whole number; give the ${type} a scale, or use a float` : `a multiple of the scale, ${scale}`;
  return outOfRange(value, layout) ?? new Refusal(`${text} is not ${rule}`);
}

/**
 * The registers of a value that the device has measured. A `reading` is rounded and a `total` counts only whole units;
 * both stop at the ends of the type. A `counter` wraps there.
 */
export function measuredWords(value: number, layout: Layout, as: "reading" | "total" | "counter"): number[] {
  if (isFloat(layout)) return floatWords(value / layout.scale, layout);
  const exact = Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, tidy(value / layout.scale))) || 0;
  const raw = BigInt(as === "total" ? Math.trunc(exact) : Math.round(exact));
  const [min, max] = integerRange(layout);
  if (as === "counter") return integerWords(layout.type === "bit" ? raw & 1n : raw, layout);
  return integerWords(raw < min ? min : raw > max ? max : raw, layout);
}

/** The shortest decimal that is the same float32. */
function shortest(single: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(single.toPrecision(digits));
    if (Math.fround(candidate) === single) return candidate;
  }
  return Number(single.toPrecision(9));
}

export function fromWords(words: readonly number[], layout: Layout): Value {
  const { type, scale } = layout;
  const bytes = Buffer.from(reordered(words, layout).flatMap((word) => [word >> 8, word & 0xff]));
  if (type === "string") return bytes.toString("utf8", 0, bytes.includes(0) ? bytes.indexOf(0) : undefined);
  const scaled = (raw: number) => (scale === 1 ? raw : tidy(raw * scale)) + 0;
  if (isFloat(layout)) {
    const value = scaled(type === "float32" ? shortest(bytes.readFloatBE()) : bytes.readDoubleBE());
    return Number.isFinite(value) ? value : String(value);
  }
  const unsigned = BigInt(`0x${bytes.toString("hex")}`);
  const raw = type.startsWith("int") ? BigInt.asIntN(8 * bytes.length, unsigned) : unsigned;
  return scale === 1 && !Number.isSafeInteger(Number(raw)) ? String(raw) : scaled(Number(raw));
}

/** As in `230.5 V`. */
export function formatValue(value: Value, { type, unit }: { readonly type: DataType; readonly unit?: string }): string {
  if (type === "string") return JSON.stringify(value);
  if (type === "bit" && (value === 0 || value === 1)) return value ? "on" : "off";
  return unit ? `${value} ${unit}` : String(value);
}
