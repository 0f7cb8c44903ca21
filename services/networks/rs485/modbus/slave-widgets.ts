/** What a slave's panel shows: its values by name, then its nameless words, and plots of a few values. */
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Widget } from "../../../../shared/network/instrument.ts";
import { printableLine } from "../../../../shared/text/printable.ts";
import { inHex } from "./decoding/body.ts";
import { formatValue, type Value } from "./device/data-types.ts";
import type { Register } from "./device/register.ts";
import { registerMapOf } from "./device/register-map.ts";
import type { SlaveSettings } from "./device/settings.ts";
import { type SlaveView, valuesAt } from "./device/shown.ts";
import { holdsBits, TABLES } from "./pdu.ts";

/** Our limits. A vendor's map may have thousands of names, and the page asks for the panel five times a second. */
const MAX_NAMED_ROWS = 200;
const MAX_CURVES = 6;

type Row = readonly [string, string];

const rowOf = (register: Register, value: Value): Row => [
  printableLine(register.name ?? ""),
  printableLine(formatValue(value, register)),
];

const namelessRows = (view: SlaveView) =>
  TABLES.flatMap((table) =>
    Object.entries(view[table]).map(
      ([address, value]): Row => [
        `${table} ${address}`,
        holdsBits(table) ? (value ? "on" : "off") : `${value} (${inHex(value)})`,
      ],
    ),
  );

/** Up to `count` of the registers, in their own order. Living values are chosen before constants. */
function atMost(count: number, all: readonly Register[]): Register[] {
  const isLiving = ({ source }: Register) => source !== undefined;
  const kept = new Set([...all.filter(isLiving), ...all.filter((each) => !isLiving(each))].slice(0, count));
  return all.filter((each) => kept.has(each));
}

/** The least height of a plot, so that a change in the last digit does not fill it. */
const leastRangeOf = ({ type, scale }: Register) => {
  if (type === "bit") return 1;
  return type.startsWith("float") ? 1e-6 : 4 * Math.abs(scale);
};

function curveOf(register: Register, value: Value): Widget {
  const label = rowOf(register, value).join(" = ");
  return { kind: "curve", name: register.name, label, value: Number(value), leastRange: leastRangeOf(register) };
}

const listOf = (rows: readonly Row[]): Widget => ({ kind: "list", rows, empty: "No registers" });

export function slaveWidgets(settings: SlaveSettings, view: SlaveView, nowNs: Ns): Widget[] {
  if (!view.device) return [listOf(namelessRows(view))];
  const map = registerMapOf(settings);
  const read = valuesAt(map, view.device, nowNs);
  const more = map.named.length - MAX_NAMED_ROWS;
  const rows = [
    ...atMost(MAX_NAMED_ROWS, map.named).map((register) => rowOf(register, read(register))),
    ...(more > 0 ? [["…", `${more} more by name`] as const] : []),
    ...namelessRows(view),
  ];
  const plotted = map.named.filter(({ type, source }) => type !== "string" && (type !== "bit" || source));
  return [listOf(rows), ...atMost(MAX_CURVES, plotted).map((register) => curveOf(register, read(register)))];
}
