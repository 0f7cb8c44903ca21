/** The rows that `show` would print around the place where two traces part. */

import { isDeepStrictEqual } from "node:util";
import type { Ns } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { eventMoments, type Moment } from "../../shared/report/moments.ts";
import { Timeline } from "../../shared/report/timeline.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

export interface Trace {
  /** Absent if it needs a module that the user has not named. */
  readonly scenario?: Scenario;
  /** Each call reads the trace from its start. */
  events(): Generator<TraceEvent, void>;
}

export interface Parting<Item> {
  /** The last that the traces share. */
  readonly before: readonly Item[];
  /** Each trace from there on. One that has ended is empty. */
  readonly a: readonly Item[];
  readonly b: readonly Item[];
}

/** Without its scenario a frame can be neither put together nor decoded. */
function plainMoments(event: TraceEvent): Moment[] {
  if (event.type !== "frame") return eventMoments(event);
  return [{ t: event.t, type: "frame", medium: event.medium, node: event.from, text: event.bytes }];
}

/** From `fromNs` on, until `count` of them lie after `atNs`. */
function momentsOf({ scenario, events }: Trace, fromNs: Ns, atNs: Ns, count: number): Moment[] {
  const timeline = scenario && new Timeline(scenario, fromNs);
  const moments: Moment[] = [];
  let lastNs = 0;
  for (const event of events()) {
    lastNs = event.t;
    moments.push(...(timeline?.event(event) ?? (event.t < fromNs ? [] : plainMoments(event))));
    if ((moments.at(-count)?.t ?? 0) > atNs) return moments;
  }
  return [...moments, ...(timeline?.end(lastNs) ?? [])];
}

/** `atNs` is the time of the first event that differs, and `fromNs` that of the first of its context. */
export function momentsAround(traceA: Trace, traceB: Trace, fromNs: Ns, atNs: Ns, context: number): Parting<Moment> {
  const [a, b] = [momentsOf(traceA, fromNs, atNs, context + 1), momentsOf(traceB, fromNs, atNs, context + 1)];
  let shared = 0;
  while (shared < a.length && isDeepStrictEqual(a[shared], b[shared])) shared++;
  // Events may differ in something that their rows do not show, and a frame's row comes only with its last piece.
  const rowsDifferThere = [a[shared], b[shared]].some((moment) => moment && moment.t <= atNs);
  if (!rowsDifferThere) shared = a.slice(0, shared).filter(({ t }) => t < atNs).length;
  const onward = (moments: Moment[]) => moments.slice(shared, shared + context + 1);
  return { before: a.slice(Math.max(0, shared - context), shared), a: onward(a), b: onward(b) };
}
