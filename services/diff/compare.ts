/** Compares two records without running either. */
import { InputError } from "../../shared/kernel/errors.ts";
import { openRecord } from "../../shared/record/open.ts";
import type { RecordReader } from "../../shared/record/reader.ts";
import { RECORD_FILES } from "../../shared/record/writer.ts";
import { writeScenario } from "../../shared/scenario/scenario.ts";
import { caveatLines } from "../../shared/text/coverage.ts";
import { loadRecordedScenario } from "../loader/scenarios.ts";
import { type Divergence, diverge } from "./divergence.ts";
import { type Change, changesBetween } from "./documents.ts";
import type { Trace } from "./moments.ts";

export interface Comparison {
  /** Whether the traces are the same. */
  readonly same: boolean;
  readonly a: ReturnType<typeof factsOf>;
  readonly b: ReturnType<typeof factsOf>;
  readonly scenario: readonly Change[];
  readonly firstDifference: Divergence | null;
  readonly metrics: Readonly<Record<string, { readonly a: number | null; readonly b: number | null }>>;
  readonly warnings: readonly string[];
}

interface Side extends Trace {
  readonly record: RecordReader;
  readonly written: unknown;
}

async function open(folder: string, modules: readonly string[]): Promise<Side> {
  const record = await openRecord(folder);
  if (!record.has(RECORD_FILES.trace)) {
    throw new InputError(`${folder} has no ${RECORD_FILES.trace}; the record is damaged`);
  }
  const { module, written } = record.scenarioSource();
  const events = () => record.trace();
  if (module !== undefined && modules.length === 0) return { record, events, written };
  const scenario = await loadRecordedScenario(record, modules);
  // Written afresh, so that a default which an older release left out is no difference.
  return { record, events, scenario, written: writeScenario(scenario) };
}

function factsOf({ record: { folder, summary } }: Side) {
  const { version, digest, ok, durationNs, frames, violationCount } = summary ?? {};
  return { folder, cutOff: !summary, version, digest, ok, durationNs, frames, violationCount };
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
