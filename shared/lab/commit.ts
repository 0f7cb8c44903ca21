/** What a live network stores in one step. All of it is kept, or none. */

import * as z from "zod";
import { count, diskWrite, jsonObject } from "../broker/messages.ts";
import { journalEntry } from "../engine/journal.ts";
import type { Disks, Files } from "../kernel/disk.ts";
import { chunkSchema } from "../record/chunks.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { activeFault } from "./control.ts";

export const COMMIT_FORMAT = 1;

const speed = z.union([z.number().positive(), z.literal("max")]);

const checkpoint = z.object({
  epoch: count,
  t: count,
  faults: z.array(activeFault.extend({ unmet: z.string().optional() })).readonly(),
  warnings: z.array(z.string()).readonly().optional(),
  absent: z.array(z.string()).readonly(),
  unanswered: z.array(z.object({ node: z.string(), do: z.string() })).readonly(),
  violations: z.object({ known: count, unknown: count }).optional(),
  reached: z.array(z.string()).readonly().optional(),
  judged: z.record(z.string(), count).optional(),
});

/** What must outlive the bounded trace for the run to be replayed. Reading a part twice is harmless. */
export const archiveSchema = z.object({
  /** The index in the whole journal of the first of these entries. */
  firstEntry: count,
  journal: z.array(journalEntry),
  /** A chunk that was still open comes again, longer. */
  chunks: z.array(chunkSchema),
});

export const commitSchema = archiveSchema.extend({
  format: z.literal(COMMIT_FORMAT),
  checkpoint,
  ended: z.boolean(),
  /** Why the run could not go on. JetStream is never given such a commit. */
  abandoned: z.string().optional(),
  /** `given` is `--speed`. A restart with the same `--speed` goes on at `speed`, which a user may have changed. */
  pace: z.object({ paused: z.boolean(), speed, given: speed }).optional(),
  /** In a base, the writes begin from empty disks, so that no earlier commit is needed to restart. */
  base: z.object({ scenario: jsonObject, version: z.string() }).optional(),
  writes: z.array(diskWrite.extend({ node: z.string() })),
  /** The index in the whole trace of the first of these lines. */
  firstLine: count,
  lines: count,
  trace: z.string(),
});

export type Archive = z.output<typeof archiveSchema>;
export type Commit = z.output<typeof commitSchema>;

export function wholeDisks(disks: Disks): Commit["writes"] {
  return [...disks].flatMap(([node, files]) =>
    [...files].map(([file, bytes]) => ({ node, type: "write" as const, file, bytes })),
  );
}

/** The disks that a base holds, with an empty one for every other node. */
export function disksIn({ writes }: Pick<Commit, "writes">, { nodes }: Scenario): Map<string, Files> {
  const disks = new Map(nodes.map(({ name }): [string, Files] => [name, new Map()]));
  for (const { node, file, bytes } of writes) disks.get(node)?.set(file, bytes);
  return disks;
}
