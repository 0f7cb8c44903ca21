import { formatClock, MILLISECOND, type Ns, SECOND } from "../../shared/kernel/time.ts";
import type { Moment } from "../../shared/report/moments.ts";
import { rowWriter } from "../../shared/report/timeline-text.ts";
import { counted } from "../../shared/text/counted.ts";
import { differs } from "../../shared/text/rounding.ts";
import { columns, formatNumber } from "../../shared/text/tables.ts";
import type { Comparison } from "./compare.ts";
import type { Divergence } from "./divergence.ts";
import type { Change } from "./documents.ts";

const CHANGES_SHOWN = 40;
const VALUE_WIDTH = 60;
const EVENT_WIDTH = 160;
const NONE = "-";

type Sides = readonly [a: string, b: string];

const SIDES: Sides = ["A", "B"];

/** The fields of an event whose names in the trace would mean little. */
const FIELD_WORDS = new Map([
  ["t", "time"],
  ["start", "first bit"],
  ["from", "sender"],
  ["delayed", "delay"],
  ["partial", "unfinished character"],
  ["marked", "marked characters"],
  ["bitRate", "bit rate"],
  ["flips", "flipped bits"],
  ["framingFlips", "flipped framing bits"],
  ["what", "note"],
  ["do", "command"],
]);

function textOf(value: unknown): string {
  if (value === undefined) return NONE;
  return typeof value === "string" && /^[^\n\t]+$/.test(value) ? value : JSON.stringify(value);
}

function clipped(text: string, width: number, from = 0): string {
  return `${from > 0 ? "…" : ""}${text.slice(from, from + width)}${text.length > from + width ? "…" : ""}`;
}

/** Long values are shown from just before where they part. */
function changeRow({ path, a, b }: Change): string[] {
  const [textA, textB] = [textOf(a), textOf(b)];
  let common = 0;
  while (common < textA.length && textA[common] === textB[common]) common++;
  const from = common > VALUE_WIDTH - 10 ? common - 10 : 0;
  return [path, clipped(textA, VALUE_WIDTH, from), clipped(textB, VALUE_WIDTH, from)];
}

function changeTable(changes: readonly Change[], rowOf = changeRow, sides = SIDES): string[] {
  const more = changes.length - CHANGES_SHOWN;
  return [
    ...columns([["", ...sides], ...changes.slice(0, CHANGES_SHOWN).map(rowOf)]),
    ...(more > 0 ? [`  and ${more} more, which --json lists`] : []),
  ];
}

const inMs = (ns: Ns) => `${ns / MILLISECOND} ms`;

const exactClock = (ns: Ns) =>
  `${formatClock(ns)}${String(ns % SECOND)
    .padStart(9, "0")
    .slice(3)}`;

function inWords(path: string): string {
  if (path.startsWith("decoded")) return path.replace(/^decoded(\.|\[")|"\]$/g, "");
  return path.replace(/^\w+/, (field) => FIELD_WORDS.get(field) ?? field.replace(/Ns$/, ""));
}

function eventChangeRow({ path, a, b }: Change): string[] {
  const name = inWords(path);
  if ((path === "t" || path === "start") && typeof a === "number" && typeof b === "number") {
    return [name, exactClock(a), exactClock(b), `${inMs(Math.abs(b - a))} ${b > a ? "later" : "earlier"}`];
  }
  const isSpan = path === "delayed" || path.endsWith("Ns");
  const shown = (value: unknown) => {
    if (typeof value === "boolean") return value ? "yes" : "no";
    return isSpan && typeof value === "number" ? inMs(value) : value;
  };
  return changeRow({ path: name, a: shown(a), b: shown(b) });
}

export function divergenceLines({ line, changes, moments }: Divergence, sides = SIDES): string[] {
  const { before, a, b } = moments;
  const write = rowWriter([...before, ...a, ...b]);
  const rows = (side: string, some: readonly Moment[]) => some.map((one) => [side, clipped(write(one), EVENT_WIDTH)]);
  const onward = (side: string, some: readonly Moment[]) =>
    some.length > 0 ? rows(side, some) : [[side, "(the end)"]];
  return [
    ...columns([...rows("", before), ...onward(sides[0], a), ...onward(sides[1], b)]),
    ...(changes.length > 0 ? ["", `In line ${line}:`, ...changeTable(changes, eventChangeRow, sides)] : []),
  ];
}

function metricRow(name: string, a: number | null = null, b: number | null = null): string[] {
  const cells = [name, ...[a, b].map((value) => (value === null ? NONE : formatNumber(value)))];
  if (a === null || b === null || !differs(a, b)) return cells;
  const signed = (value: number) => `${value > 0 ? "+" : ""}${formatNumber(value)}`;
  return [...cells, signed(b - a), a === 0 ? "" : `${signed(Number(((100 * (b - a)) / Math.abs(a)).toPrecision(3)))}%`];
}

function heading(side: string, facts: Comparison["a"]): string[] {
  const { folder, cutOff, ok, version, durationNs = 0, violationCount = 0 } = facts;
  const passed = violationCount > 0 ? counted(violationCount, "known violation") : "ok";
  return cutOff
    ? [side, folder, "cut off"]
    : [side, folder, ok ? passed : "FAILED", formatClock(durationNs), `version ${version}`];
}

export function comparisonLines({ a, b, scenario, firstDifference, metrics, warnings }: Comparison): string[] {
  return [
    ...columns([heading("A", a), heading("B", b)], ""),
    ...warnings,
    "",
    ...(scenario.length > 0 ? ["The scenarios differ:", ...changeTable(scenario)] : ["The scenarios are the same."]),
    "",
    ...(firstDifference
      ? [`The traces first DIFFER at line ${firstDifference.line}:`, ...divergenceLines(firstDifference)]
      : ["The traces are the same."]),
    "",
    "Metrics:",
    ...columns([
      ["", "A", "B", "B - A"],
      metricRow("frames", a.frames, b.frames),
      metricRow("violations", a.violationCount, b.violationCount),
      ...Object.entries(metrics).map(([name, values]) => metricRow(name, values.a, values.b)),
    ]),
  ];
}
