import { InputError } from "../../shared/kernel/errors.ts";
import type { NodeLink } from "../../shared/kernel/step.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import { type Chunk, ChunkVerifier } from "../../shared/record/chunks.ts";
import { TraceDigest, traceLine } from "../../shared/record/digest.ts";
import type { JournalEntry } from "../../shared/record/journal.ts";
import type { RecordReader } from "../../shared/record/reader.ts";
import type { Summary } from "../../shared/record/summary.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { parseAction } from "../../shared/scenario/script.ts";
import { LocalLink } from "./local-link.ts";
import { Run, type RunObserver } from "./run.ts";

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

/** Runs a journal again, through `toNs`. A process that was lost in mid-step is lost at that same step. */
export async function rerun(
  scenario: Scenario,
  journal: readonly JournalEntry[],
  toNs: Ns,
  observer: RunObserver,
  onProgress?: (nowNs: Ns) => void,
): Promise<Run> {
  const nodes = new LocalLink(scenario);
  const losses = new Set(journal.map((entry) => entry.type === "lost" && `${entry.epoch} ${entry.step}`));
  let epoch = 0;
  const link: NodeLink = {
    step: (step) => (losses.has(`${epoch} ${step.number}`) ? Promise.resolve(undefined) : nodes.step(step)),
  };
  const run = new Run(scenario, link, [observer]);
  const advance = (t: Ns) =>
    run.advance(t, () => {
      onProgress?.(run.now);
      return false;
    });
  for (const entry of journal) {
    if (entry.t > toNs || (entry.type === "lost" && entry.step !== undefined)) continue;
    await advance(entry.t);
    if (entry.type === "action") {
      run.act(parseAction(entry.action, scenario, ["journal"]));
    } else if (entry.type === "restart") {
      run.restart();
      epoch++;
    } else if (!scenario.nodes.some((node) => node.name === entry.node)) {
      throw new InputError(`the journal names node "${entry.node}", which the scenario lacks; the record is damaged`);
    } else if (entry.type === "peer") {
      run.fromPeer(entry.node, entry.news);
    } else {
      run.setAbsent(entry.node, entry.type === "lost");
    }
  }
  await advance(toNs);
  return run;
}

/** Runs a record again in this process and compares it, line by line, with what was recorded. */
export async function replay(
  record: RecordReader,
  scenario: Scenario,
  onProgress?: (nowNs: Ns) => void,
): Promise<ReplayReport> {
  const recorded = record.summary;
  const lines = record.traceLines();
  const digest = new TraceDigest();
  const chunks = new ChunkVerifier(record.chunks());
  let line = 0;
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
      digest.add(text);
      chunks.add(text);
      compare(text);
    },
  };
  const run = await rerun(scenario, record.journal(), record.endNs, observer, onProgress);
  if (recorded?.ended ?? run.now === scenario.durationNs) run.finish();
  compare(undefined);
  lines.return();
  const failedChunk = recorded ? chunks.end() : chunks.failed;
  const summary = run.tally.summary(run.now, digest.hex, run.ended);
  return {
    ...summary,
    match: !firstDifference && !failedChunk && (!recorded || recorded.digest === summary.digest),
    recordedDigest: recorded?.digest ?? null,
    recordedVersion: recorded?.version ?? null,
    cutOff: !recorded,
    ...(firstDifference && { firstDifference }),
    ...(failedChunk && { failedChunk }),
  };
}
