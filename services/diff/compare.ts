/** Compares two records without running either. */
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../shared/kernel/errors.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { DecodedFrame } from "../../shared/network/definition.ts";
import { openRecord } from "../../shared/record/open.ts";
import type { RecordReader } from "../../shared/record/reader.ts";
import { RECORD_FILES } from "../../shared/record/writer.ts";
import { decodeFrame } from "../../shared/report/outline.ts";
import { WholeFrames } from "../../shared/report/whole-frames.ts";
import { type Scenario, writeScenario } from "../../shared/scenario/scenario.ts";
import { caveatLines } from "../../shared/text/coverage.ts";
import { loadRecordedScenario } from "../loader/scenarios.ts";
import { type Change, changesBetween } from "./documents.ts";

export interface ShownEvent {
  /** In the trace, from 1. */
  readonly line: number;
  readonly event: TraceEvent;
  readonly decoded?: DecodedFrame;
}

export interface Divergence {
  readonly line: number;
  /** The fields of that event which differ, a frame's decoded fields among them, if both are of one type. */
  readonly changes: readonly Change[];
  /** The last events that the traces share. */
  readonly before: readonly ShownEvent[];
  /** Each trace from that line on. One that has ended is empty. */
  readonly a: readonly ShownEvent[];
  readonly b: readonly ShownEvent[];
}

export interface Comparison {
  /** Whether the traces are. */
  readonly same: boolean;
  readonly a: ReturnType<typeof factsOf>;
  readonly b: ReturnType<typeof factsOf>;
  readonly scenario: readonly Change[];
  readonly firstDifference: Divergence | null;
  readonly metrics: Readonly<Record<string, { readonly a: number | null; readonly b: number | null }>>;
  readonly warnings: readonly string[];
}

interface Side {
  readonly record: RecordReader;
  readonly written: unknown;
  /** Absent if it needs a module that the user has not named. */
  readonly scenario?: Scenario;
  /** Follows the trace as it is read, to pair replies with their requests. */
  readonly wholes?: WholeFrames;
}

async function open(folder: string, modules: readonly string[]): Promise<Side> {
  const record = await openRecord(folder);
  if (!record.has(RECORD_FILES.trace)) {
    throw new InputError(`${folder} has no ${RECORD_FILES.trace}; the record is damaged`);
  }
  const { module, written } = record.scenarioSource();
  if (module !== undefined && modules.length === 0) return { record, written };
  const scenario = await loadRecordedScenario(record, modules);
  // Written afresh, so that a default which an older release left out is no difference.
  return { record, scenario, written: writeScenario(scenario), wholes: new WholeFrames(scenario) };
}

function factsOf({ record: { folder, summary } }: Side) {
  const { version, digest, ok, durationNs, frames, violationCount } = summary ?? {};
  return { folder, cutOff: !summary, version, digest, ok, durationNs, frames, violationCount };
}

function show({ scenario, wholes }: Side, event: TraceEvent, line: number): ShownEvent {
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

/** Reads both traces once, in constant memory. */
function diverge(a: Side, b: Side, context: number): Divergence | null {
  const [traceA, traceB] = [a.record.trace(), b.record.trace()];
  const shared: TraceEvent[] = [];
  try {
    for (let line = 1; ; line++) {
      const [eventA, eventB] = [traceA.next().value, traceB.next().value];
      if (!eventA && !eventB) return null;
      if (eventA && eventB && isDeepStrictEqual(eventA, eventB)) {
        a.wholes?.event(eventA);
        b.wholes?.event(eventB);
        if (shared.push(eventA) > context) shared.shift();
        continue;
      }
      const onward = (side: Side, first: typeof eventA, rest: typeof traceA) => {
        const events: TraceEvent[] = [];
        for (let event = first; event; event = events.length > context ? undefined : rest.next().value) {
          events.push(event);
          side.wholes?.event(event);
        }
        side.wholes?.end(events.at(-1)?.t ?? Infinity);
        return events.map((event, index) => show(side, event, line + index));
      };
      const [fromA, fromB] = [onward(a, eventA, traceA), onward(b, eventB, traceB)];
      const before = shared.map((event, index) => show(a, event, line - shared.length + index));
      return { line, changes: changesIn(fromA[0], fromB[0]), before, a: fromA, b: fromB };
    }
  } finally {
    traceA.return();
    traceB.return();
  }
}

function warningsOf({ record: { folder, summary }, scenario }: Side): string[] {
  return [
    ...(summary ? [] : [`${folder} was cut off: it has no metrics, and is compared as far as it is whole.`]),
    ...(summary?.checks ? caveatLines(summary.checks).map((line) => `${folder}: ${line}`) : []),
    ...(scenario ? [] : [`${folder} names a module; to decode its frames, name that file with --module.`]),
  ];
}

export async function compareRecords(
  folders: readonly [string, string],
  { modules = [], context }: { modules?: readonly string[]; context: number },
): Promise<Comparison> {
  const [a, b] = [await open(folders[0], modules), await open(folders[1], modules)];
  const [metricsA, metricsB] = [a.record.summary?.metrics ?? {}, b.record.summary?.metrics ?? {}];
  const firstDifference = diverge(a, b, context);
  return {
    same: firstDifference === null,
    a: factsOf(a),
    b: factsOf(b),
    scenario: changesBetween(a.written, b.written),
    firstDifference,
    metrics: Object.fromEntries(
      Object.keys({ ...metricsA, ...metricsB }).map((name) => [
        name,
        { a: metricsA[name] ?? null, b: metricsB[name] ?? null },
      ]),
    ),
    warnings: [a, b].flatMap(warningsOf),
  };
}
