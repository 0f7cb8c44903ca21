/** Everything that reached a run from outside. With the scenario and the seed, it replays the run. */
import * as z from "zod";
import { recordedTurn, turnCue } from "../kernel/guest.ts";
import type { JsonObject } from "../kernel/json.ts";

const t = z.int().nonnegative();

const peerEvent = z.union([z.object({ connected: z.boolean() }), z.object({ bytes: z.string().regex(/^[\da-f]*$/) })]);

export type PeerEvent = z.output<typeof peerEvent>;

export const journalEntry = z.discriminatedUnion("type", [
  /** A command or a fault, written as in a script. */
  z.object({ t, type: z.literal("action"), action: z.custom<JsonObject>() }),
  /** A node's process went away: between instants, or at that step of that epoch, where its code may have crashed. */
  z.object({
    t,
    type: z.literal("lost"),
    node: z.string(),
    epoch: t.optional(),
    step: t.optional(),
    /** A replay finds the step by these: how many inputs the node had had before it, and whether it was a wake. */
    inputs: t.optional(),
    wake: z.literal(true).optional(),
    crash: z.string().optional(),
  }),
  z.object({ t, type: z.literal("returned"), node: z.string() }),
  /** A real program came, went or sent bytes. */
  z.object({ t, type: z.literal("peer"), node: z.string(), news: peerEvent }),
  /** What a guest did in a turn in which it did anything. */
  z.object({ t, type: z.literal("program"), node: z.string(), turn: recordedTurn, cue: turnCue.optional() }),
  /** The wire service began a new epoch from its last commit. */
  z.object({ t, type: z.literal("restart") }),
]);

export type JournalEntry = z.output<typeof journalEntry>;

/** It may be too long for memory, and can be read from its start any number of times, side by side. */
export type Journal = Iterable<JournalEntry>;
