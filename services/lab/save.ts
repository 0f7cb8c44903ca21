import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { type Chunk, ChunkVerifier } from "../../shared/record/chunks.ts";
import { TraceDigest, traceLine } from "../../shared/record/digest.ts";
import { type Summary, Tally } from "../../shared/record/summary.ts";
import { RecordWriter } from "../../shared/record/writer.ts";
import { type Scenario, withDuration } from "../../shared/scenario/scenario.ts";
import { rerun } from "../wire/replay.ts";
import { type Commit, disksIn } from "./commit.ts";

export interface Saved {
  readonly summary: Summary;
  /** A stretch of old trace that had to be made again, and came out otherwise than it did live. */
  readonly unfaithful: Chunk | undefined;
}

/**
 * Makes a record of a live run's snapshot. The trace that was kept is written as it is; any older
 * part is made again from the journal, and held against the digests that were taken live.
 */
export async function saveRecord(snapshot: Commit, live: Scenario, folder?: string): Promise<Saved> {
  const { checkpoint, journal, chunks, firstLine, firstEntry, ended } = snapshot;
  if (firstEntry > 0) throw new InputError("the start of this run's journal is missing from JetStream");
  const scenario = withDuration(live, checkpoint.t);
  const writer = folder === undefined ? undefined : new RecordWriter(folder, scenario);
  const digest = new TraceDigest((text) => writer?.trace(text));
  const verifier = new ChunkVerifier(chunks);
  const tally = new Tally(scenario);
  let lines = 0;
  const add = (event: TraceEvent, line: string) => {
    digest.add(line);
    verifier.add(line);
    tally.event(event);
    lines++;
  };
  for (const entry of journal) writer?.journal(entry);
  writer?.chunks(chunks);
  const kept = snapshot.trace.split("\n").slice(0, -1);
  if (firstLine > 0) {
    const toNs = kept[0] ? (JSON.parse(kept[0]) as TraceEvent).t : checkpoint.t;
    const run = await rerun(scenario, journal, toNs, {
      event: (event) => lines < firstLine && add(event, traceLine(event)),
    });
    if (ended && kept.length === 0) run.finish();
  }
  for (const line of kept) add(JSON.parse(line), `${line}\n`);
  const summary = {
    ...tally.summary(checkpoint.t, digest.hex, ended),
    version: required(snapshot.base, "a base").version,
  };
  writer?.close(scenario, summary, disksIn(snapshot, scenario));
  return { summary, unfaithful: verifier.end() };
}
