/** What the page is told, by a live lab or by a report. */
import type { CheckList } from "../engine/check-plan.ts";
import type { Verdict } from "../engine/summary.ts";
import type { FaultButtons } from "../faults/buttons.ts";
import type { GuestTraits } from "../kernel/guest.ts";
import type { Ns } from "../kernel/time.ts";
import type { FrameEvent, TraceEvent, ViolationEvent } from "../kernel/trace.ts";
import type { Framing } from "../media/framing.ts";
import type { BusSpec, LineSpec } from "../media/spec.ts";
import type { DecodedFrame, MetricValues } from "../network/definition.ts";
import type { Experiment } from "../network/instrument.ts";
import type { ChartState } from "../network/statechart.ts";
import type { NetworkDescription } from "../scenario/describe-network.ts";
import type { FramingSettings } from "./framing-settings.ts";
import type { Mark } from "./marks.ts";
import type { Moment } from "./moments.ts";

type Wiring = Omit<BusSpec, "framing"> | (Omit<LineSpec, "framing"> & Pick<BusSpec, "segments">);

export type MediumOutline = Wiring & {
  readonly name: string;
  readonly framing: Framing["kind"];
  readonly framingSettings: FramingSettings;
};

/** What stays the same throughout a run. */
export interface Outline extends Omit<NetworkDescription, "media" | "standardNodes" | "options"> {
  readonly scenario: { readonly name: string; readonly summary?: string };
  readonly nodes: readonly { readonly name: string; readonly type: string }[];
  readonly media: readonly MediumOutline[];
  readonly charts: readonly ChartState[];
  readonly faultButtons: FaultButtons;
  readonly instrument?: string;
  readonly experiments: readonly Experiment[];
}

/** A frame's bytes, and those of the request that it answers if they are needed to decode it. */
export interface Decodable {
  readonly bytes: string;
  readonly request?: string;
}

/** A frame that a transmission is part of. `at` is where the transmission's first byte lies in it, if need be before it. */
export interface Whole extends Decodable {
  readonly at: number;
}

export type FrameOnMedium = Decodable & Pick<FrameEvent, "medium">;

/** An event, numbered in order. A frame comes with its decoder's one line. */
export interface Entry<Event extends TraceEvent = TraceEvent> {
  readonly seq: number;
  readonly event: Event;
  readonly summary?: string;
  /** For a transmission that is not one frame: a piece of one, or several. Also for a reply with its `request`. */
  readonly wholes?: readonly Whole[];
}

/** A stretch of time whose ordinary events were left out. */
export interface Gap {
  readonly fromNs: Ns;
  readonly toNs: Ns;
  /** A report knows how many they are, and the `seq` of the entry that they follow. */
  readonly events?: number;
  readonly afterSeq?: number;
}

export interface Sample {
  readonly t: Ns;
  readonly frames: number;
  readonly metrics: MetricValues;
  /** What an instrument plots over time, by `curveKey`. */
  readonly readings?: Readonly<Record<string, number>>;
}

/** A node's real program or firmware, with the patterns by which its output is judged. */
export interface GuestOutline extends Partial<Pick<GuestTraits, "prints" | "never" | "recovers">> {
  readonly node: string;
  /** As it would be typed. Firmware has none. */
  readonly command?: string;
}

/** How the reader of a report runs it again. */
export interface Rerun {
  /** The name to save the scenario under. */
  readonly file: string;
  /** Absent if it is too long for a page. */
  readonly yaml?: string;
  /** From the top of the project, the scenario file beside which its programs or its module are found. */
  readonly origin?: string;
  readonly commands: readonly string[];
  /** The run also took input from outside, which only its record holds. */
  readonly needsRecord?: boolean;
}

/** What a campaign knows of a failure beyond its one run. */
export interface FindingOutline {
  /** The name of the scenario that the campaign was given. */
  readonly foundIn: string;
  readonly runs: number;
  readonly also: readonly string[];
  /** The nodes whose programs fail only with `preempt`. */
  readonly preempt: readonly string[];
}

/** What a report opens on. It speaks of the whole run, whatever part of it the report shows. */
export interface Synopsis {
  readonly outline: Outline;
  readonly seed: number;
  /** These two are absent if the record was cut off. */
  readonly digest?: string;
  readonly version?: string;
  /** How many events a record that was saved with `--recent` lacks at its start. */
  readonly firstLine?: number;
  readonly guests: readonly GuestOutline[];
  /** `cutOff` is for a record without a summary, whose violations are those that its trace holds. */
  readonly verdict: Omit<Verdict, "checks"> & { readonly cutOff?: boolean };
  readonly checks: CheckList;
  /** The gravest violation, and the few moments that explain it. */
  readonly story?: { readonly violation: ViolationEvent; readonly moments: readonly Moment[] };
  readonly finding?: FindingOutline;
  readonly rerun: Rerun;
}

export interface Report extends Synopsis {
  readonly fromNs: Ns;
  readonly toNs: Ns;
  /** If it shows only a part of its run: how long that was, and which media it leaves out. */
  readonly excerpt?: { readonly endNs: Ns; readonly otherMedia: readonly string[] };
  readonly frames: number;
  /** How many events in the window have each mark, whether or not they are among the entries. */
  readonly marks: Readonly<Partial<Record<Mark, number>>>;
  readonly entries: readonly Entry[];
  readonly omitted: number;
  readonly gaps: readonly Gap[];
  readonly samples: readonly Sample[];
  /** By `frameKey`. */
  readonly decoded: Readonly<Record<string, DecodedFrame>>;
}

/** A node's name has no space in it. */
export const curveKey = (node: string, name?: string) => (name === undefined ? node : `${node} ${name}`);

export const frameKey = ({ medium, bytes, request }: FrameOnMedium) =>
  `${medium} ${bytes}${request ? ` ${request}` : ""}`;

/** What there is to decode of a frame entry. */
export const framesOf = ({ event, wholes }: Entry<FrameEvent>): FrameOnMedium[] =>
  (wholes ?? [{ bytes: event.bytes, at: 0 }]).map(({ bytes, request }) => ({ medium: event.medium, bytes, request }));

/** A frame entry's one line, given the decoder's line for any frame. */
export function summaryOf(entry: Entry<FrameEvent>, decode: (frame: FrameOnMedium) => string | undefined): string {
  const { event, wholes } = entry;
  const lines = framesOf(entry)
    .map((frame) => decode(frame))
    .join("; ");
  if (event.break) return wholes ? `break before ${lines}` : "break";
  const isPiece = wholes?.some(({ bytes, at }) => at > 0 || bytes.length > event.bytes.length + 2 * at);
  return isPiece ? `part of: ${lines}` : lines;
}
