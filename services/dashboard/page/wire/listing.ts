/** Which rows the frame list has: the entries that pass its filter, and a divider wherever events are missing. */
import { printedLine } from "../../../../shared/engine/printed-line.ts";
import type { TraceEvent } from "../../../../shared/kernel/trace.ts";
import { markOf } from "../../../../shared/report/marks.ts";
import type { Entry, Gap } from "../../../../shared/report/model.ts";
import { newsOf } from "../../../../shared/report/moments.ts";
import { describeEntry } from "../common/format.ts";
import { parseFilter } from "./filter.ts";
import { nodeOf, type Past, startOf } from "./past.ts";

const wouldReport = (event: TraceEvent) => event.type === "note" && newsOf(event) !== undefined;
const isOutput = (event: TraceEvent) => printedLine(event) !== undefined || wouldReport(event);
const isTrouble = (event: TraceEvent) =>
  !!markOf(event) || event.type === "fault" || wouldReport(event) || (event.type === "result" && !event.ok);

/** The first leaves out only the notes that nodes make for their network's checks. */
export const SHOWN = {
  Activity: (event: TraceEvent) => event.type !== "note" || isOutput(event) || isTrouble(event),
  Frames: (event: TraceEvent) => event.type === "frame",
  Output: isOutput,
  Trouble: isTrouble,
  Events: (event: TraceEvent) => event.type !== "frame",
  Everything: () => true,
};

export interface Filter {
  readonly shown: keyof typeof SHOWN;
  readonly medium: string | undefined;
  readonly text: string;
}

export type ListRow = Entry | Gap;

export const isGap = (row: ListRow): row is Gap => !("event" in row);

function matcher({ shown, medium, text }: Filter): (entry: Entry) => boolean {
  const isWanted = parseFilter(text);
  return (entry) => {
    const { event } = entry;
    if (!SHOWN[shown](event)) return false;
    if (medium !== undefined && !("medium" in event && event.medium === medium)) return false;
    if (text.trim() === "") return true;
    return isWanted({
      text: [nodeOf(event), markOf(event), describeEntry(entry), "medium" in event ? event.medium : ""].join("\n"),
      bytes: event.type === "frame" ? event.bytes : "",
      times: [event.t, startOf(entry)],
    });
  };
}

function joined(gaps: readonly Gap[], older: Entry | undefined, newer: Entry | undefined): Gap[] {
  const [first, last] = [gaps[0], gaps.at(-1)];
  if (!first || !last) return [];
  const events = gaps.reduce((sum, gap) => sum + (gap.events ?? Number.NaN), 0);
  const fromNs = Math.max(first.fromNs, older?.event.t ?? 0);
  return [{ fromNs, toNs: Math.min(last.toNs, newer?.event.t ?? Infinity), events: events || undefined }];
}

const beginsBefore = (gap: Gap, { seq, event }: Entry) =>
  gap.afterSeq === undefined ? gap.fromNs < event.t : gap.afterSeq < seq;

/** A live page keeps the rare events within a gap, such as faults, so one gap may stand between many rows. */
const goesOnAfter = (gap: Gap, { event }: Entry) => gap.afterSeq === undefined && gap.toNs > event.t;

/** Newest first. What was picked on the timeline is listed whatever the filter says. */
export function rowsOf({ buffers, gaps }: Past, filter: Filter, selected: Entry | undefined): ListRow[] {
  const matches = matcher(filter);
  const entries = Object.values(buffers)
    .flatMap((buffer) => buffer.filter((entry) => entry === selected || matches(entry)))
    .sort((a, b) => a.seq - b.seq);
  const rows: ListRow[] = [];
  let open: Gap[] = [];
  let next = 0;
  for (const [index, entry] of entries.entries()) {
    for (let gap = gaps[next]; gap && beginsBefore(gap, entry); gap = gaps[++next]) open.push(gap);
    rows.push(...joined(open, entries[index - 1], entry), entry);
    open = open.filter((gap) => goesOnAfter(gap, entry));
  }
  return [...rows, ...joined([...open, ...gaps.slice(next)], entries.at(-1), undefined)].reverse();
}
