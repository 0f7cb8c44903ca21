/** A timeline for a terminal: time, medium, node and what happened. */
import { formatClock } from "../kernel/time.ts";
import { printable } from "../text/printable.ts";
import type { Moment } from "./moments.ts";

/** The capitals stand out among frames. No line of a program can pass for one of these, since it follows a `>`. */
const PREFIXES: Partial<Record<Moment["type"], string>> = {
  fault: "FAULT ",
  line: "> ",
  result: "command ",
  note: "note ",
  violation: "VIOLATION ",
  gap: "… ",
};

const widest = (names: readonly (string | undefined)[]) => Math.max(0, ...names.map((name) => name?.length ?? 0));

/** Gives each moment's line, in columns as wide as these moments need. */
export function rowWriter(samples: readonly Pick<Moment, "t" | "medium" | "node">[]): (moment: Moment) => string {
  const timeWidth = widest(samples.map(({ t }) => formatClock(t)));
  const mediumWidth = widest(samples.map(({ medium }) => medium));
  const nodeWidth = widest(samples.map(({ node }) => node));
  return ({ t, type, medium = "", node = "", text, fate }) => {
    const time = (type === "gap" ? "" : formatClock(t)).padStart(timeWidth);
    const place = type === "violation" || type === "gap" ? [] : [medium.padEnd(mediumWidth), node.padEnd(nodeWidth)];
    const what = `${PREFIXES[type] ?? ""}${text}${fate ? `  (${fate.join("; ")})` : ""}`;
    const cells = [time, ...place.filter(Boolean), what];
    return printable(cells.join("  ")).replaceAll("\n", "\\n").trimEnd();
  };
}
