/** Where two traces first differ. */
import { isDeepStrictEqual } from "node:util";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { DecodedFrame } from "../../shared/network/definition.ts";
import type { Moment } from "../../shared/report/moments.ts";
import { decodeFrame } from "../../shared/report/outline.ts";
import { WholeFrames } from "../../shared/report/whole-frames.ts";
import { type Change, changesBetween } from "./documents.ts";
import { momentsAround, type Parting, type Trace } from "./moments.ts";

interface ShownEvent {
  /** In the trace, from 1. */
  readonly line: number;
  readonly event: TraceEvent;
  readonly decoded?: DecodedFrame;
}

export interface Divergence extends Parting<ShownEvent> {
  readonly line: number;
  /** The fields of that event which differ, a frame's decoded fields among them, if both are of one type. */
  readonly changes: readonly Change[];
  /** The same place as a timeline has it, where a frame that was sent in pieces is whole. */
  readonly moments: Parting<Moment>;
}

/** `wholes` follows the trace as it is read, to pair replies with their requests. */
const reading = ({ scenario, events }: Trace) => ({
  scenario,
  rest: events(),
  wholes: scenario && new WholeFrames(scenario),
});

type Reading = ReturnType<typeof reading>;

function show({ scenario, wholes }: Reading, event: TraceEvent, line: number): ShownEvent {
  if (!scenario || event.type !== "frame") return { line, event };
  const request = wholes?.addedTo({ seq: line, event }).wholes?.find(({ bytes }) => bytes === event.bytes)?.request;
  return { line, event, decoded: decodeFrame(scenario, { ...event, request }) };
}

function changesIn(a: ShownEvent | undefined, b: ShownEvent | undefined): Change[] {
  if (!a || a.event.type !== b?.event.type) return [];
  const fieldsOf = ({ event, decoded }: ShownEvent) => ({
    ...event,
    decoded: Object.fromEntries(decoded?.fields.map(({ name, value }) => [name, value]) ?? []),
  });
  return changesBetween(fieldsOf(a), fieldsOf(b));
}

/** Reads the traces in constant memory. */
export function diverge(traceA: Trace, traceB: Trace, context: number): Divergence | null {
  const [a, b] = [reading(traceA), reading(traceB)];
  const shared: TraceEvent[] = [];
  for (let line = 1; ; line++) {
    const [eventA, eventB] = [a.rest.next().value, b.rest.next().value];
    if (!eventA && !eventB) return null;
    if (eventA && eventB && isDeepStrictEqual(eventA, eventB)) {
      a.wholes?.event(eventA);
      b.wholes?.event(eventB);
      if (shared.push(eventA) > context) shared.shift();
      continue;
    }
    const onward = (side: Reading, first: typeof eventA) => {
      const events: TraceEvent[] = [];
      for (let event = first; event; event = events.length > context ? undefined : side.rest.next().value) {
        events.push(event);
        side.wholes?.event(event);
      }
      side.wholes?.end(events.at(-1)?.t ?? Infinity);
      return events.map((event, index) => show(side, event, line + index));
    };
    const [fromA, fromB] = [onward(a, eventA), onward(b, eventB)];
    const before = shared.map((event, index) => show(a, event, line - shared.length + index));
    const atNs = Math.min(fromA[0]?.event.t ?? Infinity, fromB[0]?.event.t ?? Infinity);
    const moments = momentsAround(traceA, traceB, shared[0]?.t ?? atNs, atNs, context);
    return { line, changes: changesIn(fromA[0], fromB[0]), before, a: fromA, b: fromB, moments };
  }
}
