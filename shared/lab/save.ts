import { type Summary, Tally } from "../engine/summary.ts";
import { required } from "../kernel/assert.ts";
import { InputError } from "../kernel/errors.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { type Chunk, ChunkVerifier } from "../record/chunks.ts";
import { TraceDigest, traceLine } from "../record/digest.ts";
import { rerun } from "../record/replay.ts";
import { RecordWriter } from "../record/writer.ts";
import { type Scenario, withDuration } from "../scenario/scenario.ts";
import { disksIn } from "./commit.ts";
import type { Snapshot } from "./snapshot.ts";

export interface Saved {
  readonly summary: Summary;
  /** The tally of the whole trace. */
  readonly tally: Tally;
  /** A stretch of old trace that had to be made again, and came out otherwise than it did live. */
  readonly mismatchedChunk: Chunk | undefined;
}

export interface SaveOptions {
  /** Leave out the older trace, instead of making it again. */
  readonly recent?: boolean;
  readonly onProgress?: (nowNs: Ns) => void;
}

/**
 * Makes a record of a live run's snapshot. The trace that was kept is written as it is; any older
 * part is made again from the journal, and held against the digests that were taken live.
 */
export async function saveRecord(
  snapshot: Snapshot,
  live: Scenario,
  folder?: string,
  options: SaveOptions = {},
): Promise<Saved> {
  const { checkpoint, journal, chunks, firstLine, firstEntry, ended, abandoned } = snapshot;
  if (firstEntry > 0) throw new InputError("the start of this run's journal is missing from JetStream");
  // A replay finishes a run that reaches its duration, and an abandoned one never did.
  const scenario = abandoned === undefined ? withDuration(live, checkpoint.t) : live;
  const writer = folder === undefined ? undefined : new RecordWriter(folder, scenario);
  const digest = new TraceDigest((text) => writer?.trace(text));
  const kept = snapshot.trace.split("\n").slice(0, -1);
  const keptFromNs = kept[0] ? (JSON.parse(kept[0]) as TraceEvent).t : checkpoint.t;
  const partial = options.recent === true && firstLine > 0;
  const verifier = new ChunkVerifier(partial ? [] : chunks);
  const tally = new Tally(scenario, partial ? { ...checkpoint, t: keptFromNs, violations: undefined } : undefined);
  let lines = 0;
  const add = (event: TraceEvent, line: string) => {
    digest.add(line);
    verifier.add(line);
    lines++;
    try {
      tally.event(event);
    } catch (error) {
      // It was this crash of the metrics that ended the run.
      if (abandoned === undefined) throw error;
    }
  };
  for (const entry of journal) writer?.journal(entry);
  writer?.chunks(chunks);
  if (firstLine > 0 && !partial) {
    const observer = { event: (event: TraceEvent) => lines < firstLine && add(event, traceLine(event)) };
    const run = await rerun(scenario, journal, keptFromNs, observer, options.onProgress);
    if (ended && kept.length === 0) run.finish();
  }
  for (const line of kept) add(JSON.parse(line), `${line}\n`);
  // The verdict is the whole run's, whatever part of the trace is kept.
  if (partial) Object.assign(tally.violations, checkpoint.violations);
  const summary = {
    ...tally.summary(
      { scenario: ended ? scenario : live, now: checkpoint.t, ended, abandoned, checkpoint },
      digest.hex,
    ),
    version: required(snapshot.base, "a base").version,
    ...(partial && { firstLine }),
  };
  writer?.close(scenario, summary, disksIn(snapshot, scenario));
  return { summary, tally, mismatchedChunk: verifier.end() };
}
