import { asRecorded } from "../engine/check-plan.ts";
import type { Journal, JournalEntry } from "../engine/journal.ts";
import { LocalLink } from "../engine/local-link.ts";
import { recordedGuests } from "../engine/recorded-guests.ts";
import { Run, type RunObserver } from "../engine/run.ts";
import type { Summary } from "../engine/summary.ts";
import { Crash } from "../kernel/crash.ts";
import { InputError } from "../kernel/errors.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { parseAction } from "../scenario/script.ts";
import { type Chunk, ChunkVerifier } from "./chunks.ts";
import { TraceDigest, traceLine } from "./digest.ts";
import { isLossInMidStep, LosingLink } from "./losses.ts";
import type { RecordReader } from "./reader.ts";

export interface Difference {
  /** In `trace.jsonl`, from 1. */
  readonly line: number;
  /** `null` where that trace had already ended. */
  readonly recorded: string | null;
  readonly replayed: string | null;
}

export interface ReplayReport extends Summary {
  /** Whether the replay gave the recorded trace. */
  readonly match: boolean;
  readonly recordedDigest: string | null;
  readonly recordedVersion: string | null;
  /** The record has no summary, so it was replayed only as far as its trace is whole. */
  readonly cutOff: boolean;
  readonly firstDifference?: Difference;
  /** The first stretch of a live run whose digest, taken live, the replay did not give. */
  readonly failedChunk?: Chunk;
}

function abandonOrThrow(run: Run, error: unknown): void {
  if (!(error instanceof Crash && error.inModule)) throw error;
  run.abandon(error.message);
}

/**
 * Runs a journal again, through `toNs`. A process that was lost in mid-step is lost at that same step. If the
 * scenario's module crashes, the run is abandoned there.
 */
export async function rerun(
  scenario: Scenario,
  journal: Journal,
  toNs: Ns,
  observer: RunObserver,
  onProgress?: (nowNs: Ns) => void,
  launcher: Scenario["launcher"] = recordedGuests(journal),
): Promise<Run> {
  const link = new LosingLink(new LocalLink({ ...scenario, launcher }), journal);
  const run = new Run(scenario, link, [observer]);
  const advance = (t: Ns) =>
    run.advance(t, () => {
      onProgress?.(run.now);
      return false;
    });
  const apply = (entry: JournalEntry) => {
    if (entry.type === "action") {
      run.act(parseAction(entry.action, scenario, ["journal"]));
    } else if (entry.type === "restart") {
      run.restart();
      link.beginEpoch();
    } else if (!scenario.nodes.some((node) => node.name === entry.node)) {
      throw new InputError(`the journal names node "${entry.node}", which the scenario lacks; the record is damaged`);
    } else if (entry.type === "peer") {
      run.fromPeer(entry.node, entry.news);
    } else if (entry.type === "lost") {
      run.setAbsent(entry.node, true, entry.crash);
    } else {
      run.setAbsent(entry.node, false);
    }
  };
  try {
    for (const entry of journal) {
      if (entry.t > toNs || entry.type === "program" || isLossInMidStep(entry)) continue;
      await advance(entry.t);
      // A restart keeps what a live lab had stored of its programs' disks.
      if (entry.type === "restart") await run.syncDisks();
      apply(entry);
    }
    await advance(toNs);
  } catch (error) {
    link.killGuests();
    abandonOrThrow(run, error);
  }
  return run;
}

/**
 * Runs a record again in this process and compares it, line by line, with what was recorded. Its real programs are run
 * again only if the scenario has a launcher. `onDiffering` is given its events from the first difference on.
 */
export async function replay(
  record: RecordReader,
  given: Scenario,
  onProgress?: (nowNs: Ns) => void,
  onDiffering?: (event: TraceEvent) => void,
): Promise<ReplayReport> {
  const recorded = record.summary;
  const scenario = asRecorded(given, recorded);
  const lines = record.traceLines();
  const digest = new TraceDigest();
  const chunks = new ChunkVerifier(record.chunks());
  let line = 0;
  let leftOut = recorded?.firstLine ?? 0;
  let firstDifference: Difference | undefined;
  const compare = (replayed: string | undefined) => {
    if (firstDifference) return;
    const original = lines.next().value ?? undefined;
    line++;
    if (original === replayed || (original === undefined && !recorded)) return;
    firstDifference = { line, recorded: original?.trimEnd() ?? null, replayed: replayed?.trimEnd() ?? null };
  };
  const observer: RunObserver = {
    event(event) {
      const text = traceLine(event);
      chunks.add(text);
      if (leftOut-- > 0) return;
      digest.add(text);
      compare(text);
      if (firstDifference) onDiffering?.(event);
    },
  };
  const run = await rerun(scenario, record.journal(), record.endNs, observer, onProgress, scenario.launcher);
  // A check may have crashed as the run ended, which the replay must reach too.
  const reachedEnd = run.now === scenario.durationNs && (!recorded || recorded.abandoned !== undefined);
  try {
    if (recorded?.ended || reachedEnd) run.finish();
  } catch (error) {
    abandonOrThrow(run, error);
  }
  const crashedAnew = run.abandoned !== undefined && recorded !== undefined && recorded.abandoned === undefined;
  if (recorded?.abandoned !== undefined) run.abandon(recorded.abandoned);
  run.killGuests();
  compare(undefined);
  const failedChunk = recorded ? chunks.end() : chunks.failed;
  const summary = run.tally.summary(run, digest.hex);
  return {
    ...summary,
    match: !crashedAnew && !firstDifference && !failedChunk && (!recorded || recorded.digest === summary.digest),
    recordedDigest: recorded?.digest ?? null,
    recordedVersion: recorded?.version ?? null,
    cutOff: !recorded,
    ...(firstDifference && { firstDifference }),
    ...(failedChunk && { failedChunk }),
  };
}
