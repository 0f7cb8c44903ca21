import { printedLine } from "../../../../shared/engine/printed-line.ts";
import type { Json } from "../../../../shared/kernel/json.ts";
import { formatClock, type Ns, SECOND, TIME_UNITS } from "../../../../shared/kernel/time.ts";
import type { FaultEvent, NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Entry } from "../../../../shared/report/model.ts";
import { newsOf } from "../../../../shared/report/moments.ts";
import { printableLine } from "../../../../shared/text/printable.ts";

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export const formatNumber = (value: number) => (Math.abs(value) >= 100 ? WHOLE : SMALL).format(value);

export const counted = (count: number, noun: string) => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Rounded, in the largest unit that it fills: `1.25 ms`. */
export function formatSpan(ns: Ns): string {
  const [unit, size] = Object.entries(TIME_UNITS).find(([, size]) => ns >= size) ?? ["ns", 1];
  return `${formatNumber(ns / size)} ${unit === "us" ? "µs" : unit}`;
}

/** To the nanosecond: `1.145833 ms`. */
export function formatExactSpan(ns: Ns): string {
  const units = [
    ["s", 9],
    ["ms", 6],
    ["µs", 3],
  ] as const;
  const [unit, digits] = units.find(([, power]) => ns >= 10 ** power) ?? ["ns", 0];
  return `${Number((ns / 10 ** digits).toFixed(digits))} ${unit}`;
}

/** The clock, with so many digits of a second, and without hours until there are some. */
export function formatTime(ns: Ns, digits = 3): string {
  const whole = formatClock(ns).slice(0, -4).replace(/^0:0?/, "");
  const fraction = String(Math.floor(ns % SECOND)).padStart(9, "0");
  return digits > 0 ? `${whole}.${fraction.slice(0, digits)}` : whole;
}

export function formatBitRate(bitRate: number): string {
  if (bitRate >= 1e6) return `${bitRate / 1e6} Mbit/s`;
  return bitRate >= 1e4 ? `${bitRate / 1e3} kbit/s` : `${bitRate} bit/s`;
}

/** `meanDelayMs` gives `mean delay ms`. */
export const inWords = (name: string) =>
  name.replace(/(?<=[a-z])[A-Z](?![A-Z])/g, (letter) => ` ${letter.toLowerCase()}`);

export const asText = (value: Json | undefined) => (typeof value === "string" ? value : (JSON.stringify(value) ?? ""));

/** A field whose name ends in `Ns` is a time, which is given in its own unit. */
export function fieldInWords(name: string, value: Json | undefined): [name: string, value: string] {
  if (name.endsWith("Ns") && typeof value === "number") {
    return [inWords(name.slice(0, -2)), `${value < 0 ? "-" : ""}${formatExactSpan(Math.abs(value))}`];
  }
  return [inWords(name), typeof value === "boolean" ? (value ? "yes" : "no") : asText(value)];
}

const listed = (fields: Readonly<Record<string, Json | undefined>>) =>
  Object.entries(fields)
    .flatMap(([name, value]) => (value === undefined ? [] : fieldInWords(name, value).join(" ")))
    .join(", ");

export function describeFault({
  t: _t,
  type: _type,
  phase,
  fault,
  node,
  medium,
  ...fields
}: Partial<FaultEvent>): string {
  const what = [fault, node ?? medium].filter(Boolean).join(" ");
  return phase === "end" ? `end of ${what}` : [what, listed(fields)].filter(Boolean).join(", ");
}

function describeNote(event: NoteEvent): string {
  const { t: _t, type: _type, node: _node, what, ...details } = event;
  const printed = printedLine(event);
  if (printed !== undefined) return `> ${printableLine(printed)}`;
  return newsOf(event) ?? [what, listed(details)].filter(Boolean).join(": ");
}

export function describeEntry({ event, summary }: Entry): string {
  switch (event.type) {
    case "frame":
      return summary ?? event.bytes;
    case "fault":
      return describeFault(event);
    case "violation":
      return `${event.check}: ${event.message}`;
    case "result":
      return `${event.do} ${event.ok ? "ok" : "failed"} ${asText(event.error ?? event.value ?? undefined)}`;
    case "note":
      return describeNote(event);
  }
}
