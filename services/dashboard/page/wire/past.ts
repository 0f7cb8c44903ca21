/** The stretch of a run that the page has, and what in it deserves a mark. */
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { FaultEvent, TraceEvent } from "../../../../shared/kernel/trace.ts";
import { type FaultKinds, LastingFaults } from "../../../../shared/report/lasting-faults.ts";
import { type Mark, markOf } from "../../../../shared/report/marks.ts";
import type { Entry, Gap, MediumOutline, Report } from "../../../../shared/report/model.ts";
import type { Buffers } from "../../../../shared/report/retention.ts";

/** Never changed once made, so that the page can hold one still while the lab goes on. */
export interface Past {
  readonly buffers: Buffers;
  readonly gaps: readonly Gap[];
  readonly fromNs: Ns;
  readonly toNs: Ns;
  /** A report also counts the marks of what it leaves out. */
  readonly marks?: Report["marks"];
}

/** Each has a shape as well as a colour. */
export const MARKS = {
  collision: { glyph: "✕", colour: "bad" },
  damage: { glyph: "▲", colour: "warn" },
  loss: { glyph: "○", colour: "warn" },
  delay: { glyph: "»", colour: "warn" },
  injection: { glyph: "+", colour: "warn" },
  retry: { glyph: "↻", colour: "retry" },
  fault: { glyph: "▨", colour: "warn" },
  violation: { glyph: "⚑", colour: "bad" },
} as const satisfies Record<Mark, unknown>;

export function nodeOf(event: TraceEvent): string | undefined {
  if (event.type === "violation") return undefined;
  return event.type === "frame" ? event.from : event.node;
}

export const startOf = ({ event }: Entry) => (event.type === "frame" ? event.start : event.t);

/** Such as the line from a PC to its own interface unit. */
export const isWithinNode = ({ kind, taps }: MediumOutline) =>
  kind === "line" && taps.length > 1 && taps.every(({ node }) => node === taps[0]?.node);

interface FaultSpan {
  readonly entry: Entry<FaultEvent>;
  toNs: Ns;
}

function faultSpans({ buffers }: Past, kinds: FaultKinds): FaultSpan[] {
  const pairs = new LastingFaults<FaultSpan>(kinds);
  return (buffers.fault as Entry<FaultEvent>[]).flatMap((entry) => {
    const span = { entry, toNs: Infinity };
    for (const ended of pairs.add(entry.event, span)) ended.toNs = entry.event.t;
    return pairs.opens(entry.event) ? span : [];
  });
}

export type Survey = ReturnType<typeof survey>;

export function survey(past: Past, kinds: FaultKinds) {
  const { traffic, fault, violation } = past.buffers;
  const marked = Object.fromEntries(Object.keys(MARKS).map((mark) => [mark, [] as Entry[]])) as Record<Mark, Entry[]>;
  let longestFrameNs = 0;
  for (const buffer of [traffic, fault, violation]) {
    for (const entry of buffer) {
      const { event } = entry;
      const mark = markOf(event);
      if (mark) marked[mark].push(entry);
      if (event.type === "frame") longestFrameNs = Math.max(longestFrameNs, event.t - event.start);
    }
  }
  return { marked, longestFrameNs, faults: faultSpans(past, kinds) };
}
