/** What the page is told, by a live lab or by a report. */
import type { NodeSnapshot } from "../../shared/kernel/node-host.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../../shared/kernel/trace.ts";
import type { SegmentSpec, TapSpec } from "../../shared/media/spec.ts";
import type { DecodedFrame } from "../../shared/network/definition.ts";
import type { NetworkDescription } from "../../shared/network/describe.ts";
import type { Experiment, Panel } from "../../shared/network/instrument.ts";
import type { ChartState } from "../../shared/network/statechart.ts";
import type { NetworkStatus } from "../lab/control.ts";

export interface MediumOutline {
  readonly name: string;
  readonly kind: "bus" | "line";
  readonly bitRate: number;
  readonly taps: readonly TapSpec[];
  readonly segments: readonly SegmentSpec[];
}

/** What stays the same throughout a run. */
export interface Outline extends Omit<NetworkDescription, "media" | "standardNodes" | "options"> {
  readonly scenario: { readonly name: string; readonly summary?: string };
  readonly nodes: readonly { readonly name: string; readonly type: string }[];
  readonly media: readonly MediumOutline[];
  readonly charts: readonly ChartState[];
  readonly instrument?: string;
  readonly experiments: readonly Experiment[];
}

/** An event, numbered in order. A frame comes with its decoder's one line. */
export interface Entry<Event extends TraceEvent = TraceEvent> {
  readonly seq: number;
  readonly event: Event;
  readonly summary?: string;
}

/** A stretch of time whose ordinary events were left out. */
export interface Gap {
  readonly fromNs: Ns;
  readonly toNs: Ns;
}

export interface Sample {
  readonly t: Ns;
  readonly frames: number;
  readonly metrics: Readonly<Record<string, number>>;
  /** What an instrument plots over time, by node. */
  readonly readings?: Readonly<Record<string, number>>;
}

export interface NetworkUpdate {
  /** Names this run as this server has seen it. When it changes, the page forgets what it had. */
  readonly run: string;
  /** Where the next update starts. */
  readonly cursor: number;
  readonly entries: readonly Entry[];
  readonly gap?: Gap;
  /** Of the node that the page asked about. */
  readonly chosen?: NodeSnapshot & { readonly node: string };
  /** A word or two on what each node is doing. */
  readonly captions: Readonly<Record<string, string>>;
  readonly panels: readonly Panel[];
  /** How many more there are than a page can show. */
  readonly panelsLeftOut: number;
  readonly samples: readonly Sample[];
  readonly status: NetworkStatus;
}

export interface NetworkBrief {
  readonly run: string;
  readonly status: NetworkStatus;
  /** Frames a virtual second, lately. */
  readonly traffic: readonly number[];
}

export interface Report {
  readonly outline: Outline;
  /** These two are absent if the record was cut off. */
  readonly digest?: string;
  readonly version?: string;
  readonly seed: number;
  readonly fromNs: Ns;
  readonly toNs: Ns;
  readonly frames: number;
  readonly violations: NetworkStatus["violations"];
  readonly entries: readonly Entry[];
  readonly omitted: number;
  readonly gaps: readonly Gap[];
  readonly samples: readonly Sample[];
  /** By `frameKey`. */
  readonly decoded: Readonly<Record<string, DecodedFrame>>;
}

export const frameKey = ({ medium, bytes }: Pick<FrameEvent, "medium" | "bytes">) => `${medium} ${bytes}`;
