/**
 * The kinds of value in scenarios and command arguments. Each reads what people write and can write it back, which is
 * how a record's scenario comes to hold every default. Use these instead of zod's transforms, which only read.
 */
import * as z from "zod";
import { fromHex, toHex } from "../kernel/bytes.ts";
import { FORMAT_PATTERN } from "../kernel/character-format.ts";
import { formatDuration, LONGEST_RUN_NS, type Ns, readClock, TIME_UNITS } from "../kernel/time.ts";
import { LIMITS } from "./limits.ts";

export const scalar = z.union([z.string(), z.number(), z.boolean()], { error: "must be a single value" });

/** Why a value was refused. */
export class Refusal {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

type Scalar = z.output<typeof scalar>;

/** `Written` tells the compiler which values can be right. Any scalar is read, so that a wrong one gets its reason. */
export function field<T, Written extends Scalar = Scalar>(
  about: { kind: string; range?: string },
  read: (text: string) => T | Refusal,
  write: (value: T) => NoInfer<Written>,
) {
  return z
    .codec(scalar as z.ZodType as z.ZodType<Written, Written>, z.custom<T>(), {
      decode: (given, context) => {
        const value = read(String(given));
        if (!(value instanceof Refusal)) return value;
        context.issues.push({ code: "custom", message: value.reason, input: given });
        return z.NEVER;
      },
      encode: write,
    })
    .meta(about);
}

const RADIX_FORMS = [
  [/^0x([\da-f]+)$/i, 16],
  [/^([\da-f]+)h$/i, 16],
  [/^0o([0-7]+)$/i, 8],
  [/^0b([01]+)$/i, 2],
] as const;

export function readNumber(given: string): number | Refusal {
  const text = given.trim().replace(/(?<=\d)_(?=\d)/g, "");
  for (const [form, radix] of RADIX_FORMS) {
    const digits = form.exec(text)?.[1];
    if (digits) return Number.parseInt(digits, radix);
  }
  if (/^[+-]?0\d+$/.test(text)) {
    const octal = /[89]/.test(text) ? "" : `0o${Math.abs(Number(text))} for octal or `;
    return new Refusal(`${text} is ambiguous; write ${octal}${Number(text)} for decimal`);
  }
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text) + 0;
  const hint = /^\d+,\d+$/.test(text) ? "write it without a comma" : "write it like 27, 0x1B, 1BH or 0o33";
  return new Refusal(`${JSON.stringify(given)} is not a number; ${hint}`);
}

/** A number or a time from `min` to `max`. */
function bounded<Written extends string | number>(
  kind: string,
  [min, max]: readonly [number, number],
  readValue: (text: string) => number | Refusal,
  write: (value: number) => Written,
) {
  const range = `${write(min)} to ${write(max)}`;
  const read = (text: string) => {
    const value = readValue(text);
    if (value instanceof Refusal) return value;
    return value >= min && value <= max ? value : new Refusal(`${text} is out of range; use ${range}`);
  };
  return field<number, Written>({ kind, range }, read, write);
}

function readInteger(text: string): number | Refusal {
  const value = readNumber(text);
  return value instanceof Refusal || Number.isInteger(value) ? value : new Refusal(`${text} must be a whole number`);
}

/** A number may also be written as text, as `0x1B` is. */
const writeNumber = (value: number): number | string => value;

export const integer = (min: number, max: number) => bounded("integer", [min, max], readInteger, writeNumber);

export const decimal = (min: number, max: number) => bounded("number", [min, max], readNumber, writeNumber);

const UNIT_SPELLINGS: readonly (readonly [RegExp, keyof typeof TIME_UNITS])[] = [
  [/^(ns|nsec|nanoseconds?)$/, "ns"],
  [/^([uµμ]s|[uµμ]sec|microseconds?)$/, "us"],
  [/^(ms|msec|milliseconds?)$/, "ms"],
  [/^(s|secs?|seconds?)$/, "s"],
  [/^(mins?|minutes?)$/, "min"],
  [/^(h|hrs?|hours?)$/, "h"],
  [/^(d|days?)$/, "d"],
];

function readDuration(given: string): Ns | Refusal {
  const parts = /^(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)\s*(\p{L}*)$/u.exec(given.trim().toLowerCase());
  if (!parts) return new Refusal(`${JSON.stringify(given)} is not a duration; write it like 500ms, 1.5s or 10min`);
  const [, amount = "", spelling = ""] = parts;
  if (spelling === "") return new Refusal(`${amount} needs a unit; write ${amount}s, ${amount}ms or ${amount}min`);
  if (spelling === "m") return new Refusal(`${given} is ambiguous; write ${amount}min or ${amount}ms`);
  const unit = UNIT_SPELLINGS.find(([form]) => form.test(spelling))?.[1];
  if (!unit) return new Refusal(`unknown unit "${spelling}"; use ns, us, ms, s, min, h or d`);
  const exactNs = Number(amount) * TIME_UNITS[unit];
  if (exactNs < 1e9 && Math.abs(exactNs - Math.round(exactNs)) > 1e-3) {
    return new Refusal(`${given} is not a whole number of nanoseconds`);
  }
  return Math.round(exactNs);
}

/** Read as whole nanoseconds. */
export function duration(minNs: Ns = 0, maxNs: Ns = LONGEST_RUN_NS) {
  return bounded("duration", [minNs, maxNs], readDuration, formatDuration);
}

function readSignedDuration(text: string): Ns | Refusal {
  const ns = readDuration(text.replace(/^\s*[+-]/, ""));
  return ns instanceof Refusal || !/^\s*-/.test(text) ? ns : 0 - ns;
}

/** A duration that may be negative. */
export const signedDuration = (maxNs: Ns) => bounded("duration", [-maxNs, maxNs], readSignedDuration, formatDuration);

function readMoment(given: string): Ns | Refusal {
  if (!given.includes(":")) return readDuration(given);
  const forms = "write it like 10:00 for ten minutes, 0:01.250, 1:02:03.5 or 90s";
  return readClock(given)?.ns ?? new Refusal(`${JSON.stringify(given)} is not a time; ${forms}`);
}

/** A time of a run: a duration from its start, or the clock as pages and timelines show it. */
export const moment = () => bounded("duration", [0, LONGEST_RUN_NS], readMoment, formatDuration);

export function flag() {
  const read = (text: string) => {
    if (/^(true|yes|on)$/i.test(text.trim())) return true;
    return /^(false|no|off)$/i.test(text.trim()) ? false : new Refusal(`${JSON.stringify(text)} must be true or false`);
  };
  return field<boolean, boolean | string>({ kind: "flag" }, read, (value) => value);
}

export function text(maxLength = 65_536) {
  const read = (given: string) =>
    given.length <= maxLength ? given : new Refusal(`is ${given.length} characters long; the limit is ${maxLength}`);
  return field({ kind: "text" }, read, (value) => value);
}

/** Safe as a folder, a subject token and a container's name. Read as lower case. */
export function name() {
  const read = (given: string) => {
    const lower = given.trim().toLowerCase();
    if (/^[a-z\d][a-z\d_-]*$/.test(lower) && lower.length <= LIMITS.nameLength) return lower;
    const rule = `use up to ${LIMITS.nameLength} letters, digits, "-" and "_", starting with a letter or digit`;
    return new Refusal(`${JSON.stringify(given)} cannot be a name; ${rule}`);
  };
  return field({ kind: "name" }, read, (value) => value);
}

export function hexBytes(minLength = 0, maxLength = 65_536) {
  const read = (given: string): Uint8Array | Refusal => {
    const groups = given.split(/[\s,:]+/).map((group) => group.replace(/^0x/i, ""));
    const wrong = groups.find((group) => !/^[\da-f]*$/i.test(group) || group.length % 2 !== 0);
    if (wrong !== undefined) {
      return new Refusal(`${JSON.stringify(wrong.slice(0, 40))} is not hex bytes; write two digits a byte, like 01 7f`);
    }
    const bytes = fromHex(groups.join(""));
    if (bytes.length >= minLength && bytes.length <= maxLength) return bytes;
    return new Refusal(`has ${bytes.length} bytes; use ${minLength} to ${maxLength}`);
  };
  return field({ kind: "hex", range: `${minLength} to ${maxLength} bytes` }, read, toHex);
}

/** A UART's data bits, parity and stop bits, as in `8E1`. */
export function characterFormat() {
  const read = (given: string) => {
    const format = given.replace(/[\s,/-]/g, "").toUpperCase();
    if (FORMAT_PATTERN.test(format)) return format;
    const rule = "give 5 to 8 data bits, parity N, E, O, M or S, and 1 or 2 stop bits, like 8E1";
    return new Refusal(`${JSON.stringify(given)} is not a character format; ${rule}`);
  };
  return field({ kind: "text" }, read, (value) => value);
}

export interface Endpoint {
  readonly host?: string;
  readonly port: number;
}

/** `7000`, `host:7000` or `[::1]:7000`. */
export function endpoint() {
  const read = (given: string): Endpoint | Refusal => {
    const [, host, port] = /^(?:([\w.-]+|\[[\da-f:.]+\]):)?(\d{1,5})$/i.exec(given.trim()) ?? [];
    if (Number(port) <= 65_535) return { host: host?.replace(/[[\]]/g, ""), port: Number(port) };
    return new Refusal(`${JSON.stringify(given)} is not a TCP address; write it like 7000 or 127.0.0.1:7000`);
  };
  return field({ kind: "text" }, read, formatEndpoint);
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return host === undefined ? String(port) : `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** One of a few words, in any letter case. */
export function choice<const Words extends readonly [string, ...string[]]>(words: Words) {
  return z.enum(words);
}
