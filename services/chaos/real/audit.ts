/** Checks a lab's saved record against what the lab confirmed, and against a replay. */
import { isDeepStrictEqual } from "node:util";
import type { Summary } from "../../../shared/engine/summary.ts";
import type { Disks } from "../../../shared/kernel/disk.ts";
import { sha256 } from "../../../shared/kernel/fingerprint.ts";
import { isRecord } from "../../../shared/kernel/json.ts";
import { disksIn, wholeDisks } from "../../../shared/lab/commit.ts";
import { saveRecord } from "../../../shared/lab/save.ts";
import type { Snapshot } from "../../../shared/lab/snapshot.ts";
import { RecordReader } from "../../../shared/record/reader.ts";
import { replay, rerun } from "../../../shared/record/replay.ts";
import { type Scenario, withDuration } from "../../../shared/scenario/scenario.ts";
import type { Confirmation } from "./workload.ts";

export interface Audit {
  readonly summary: Summary;
  readonly lost: readonly Confirmation[];
  /** How the replay differed, if it did. */
  readonly mismatch: string | undefined;
}

/**
 * The confirmations that the record lacks. A command needs its exact result in the trace, and a fault needs its entry
 * in the journal. Each entry accounts for only one confirmation.
 */
function lostOf(confirmed: readonly Confirmation[], record: RecordReader): Confirmation[] {
  const stored = new Map<string, number>();
  const add = (key: string, more: number) => stored.set(key, (stored.get(key) ?? 0) + more).get(key) ?? 0;
  for (const event of record.trace()) if (event.type === "result") add(JSON.stringify(event), 1);
  for (const entry of record.journal()) if (entry.type === "action") add(`${entry.t} ${entry.action.fault}`, 1);
  return confirmed.filter(({ action, answer }) => {
    const key = "fault" in action && isRecord(answer) ? `${answer.t} ${action.fault}` : JSON.stringify(answer);
    return add(key, -1) < 0;
  });
}

/**
 * A hash of each file on the disks. Nodes with programs are left out, since a replay does not repeat what those stored.
 */
function contentsOf(disks: Disks, { nodes }: Scenario): Map<string, string> {
  const replayed = wholeDisks(disks).filter(({ node }) => !nodes.some(({ name, exec }) => name === node && exec));
  return new Map(replayed.map(({ node, file, bytes }) => [`${node}/${file}`, sha256(bytes)]));
}

export async function audit(
  snapshot: Snapshot,
  live: Scenario,
  folder: string,
  confirmed: readonly Confirmation[],
): Promise<Audit> {
  const { summary } = await saveRecord(snapshot, live, folder);
  const record = new RecordReader(folder);
  // Programs are played from the journal, since they may have run in another image.
  const scenario = { ...withDuration(live, summary.durationNs), launcher: undefined };
  const lost = lostOf(confirmed, record);
  const { match, firstDifference, failedChunk } = await replay(record, scenario);
  if (!match) {
    const line = firstDifference?.line ?? (failedChunk?.firstLine ?? 0) + 1;
    return { summary, lost, mismatch: `the replay differs from line ${line} of the trace on` };
  }
  const { disks } = await rerun(scenario, snapshot.journal, summary.durationNs, {});
  const same = isDeepStrictEqual(contentsOf(disks, scenario), contentsOf(disksIn(snapshot, scenario), scenario));
  return { summary, lost, mismatch: same ? undefined : "the replay leaves other disks than those that were stored" };
}
