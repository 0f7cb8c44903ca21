/** The messages between a wire service and its nodes: JSON, with bytes as hex. */
import * as z from "zod";
import { isFitForNote } from "../kernel/boundary.ts";
import { fromPackedHex } from "../kernel/bytes.ts";
import { lineSettings, recordedTurn, turnCue } from "../kernel/guest.ts";
import { guestState } from "../kernel/guest-log.ts";
import { isRecord, type Json, type JsonObject } from "../kernel/json.ts";
import { MAX_WAKES_AHEAD } from "../kernel/lookahead.ts";
import { DRIVER_MODES, type NodeInput, type NodeOutput, type StepAnswer } from "../kernel/step.ts";
import { LONGEST_RUN_NS } from "../kernel/time.ts";

export const count = z.int().nonnegative();
export const jsonObject = z.custom<JsonObject>(isRecord);

export const hex = z
  .string()
  .refine((text) => text.length % 2 === 0 && !/[^\da-f]/.test(text), "is not hex")
  .transform(fromPackedHex);

export const diskWrite = z.object({ type: z.enum(["write", "append", "remove"]), file: z.string(), bytes: hex });

const token = z.string().min(1).max(200);
const indexes = z.array(count).optional();
const hardware = z.object({
  driftPpm: z.number(),
  diskFailing: z.boolean(),
  peerConnected: z.boolean().optional(),
  unplugged: z.boolean().optional(),
  faults: z.record(z.string(), jsonObject).optional(),
});

function tagged<const Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.object({ type: z.literal(type), ...shape });
}

const portSignal = z.discriminatedUnion("type", [
  tagged("receive", {
    reception: z.object({
      bytes: hex,
      marked: indexes,
      broken: indexes,
      badParity: indexes,
      breaks: indexes,
      gaps: indexes,
      others: count.optional(),
    }),
  }),
  tagged("begin", {}),
  tagged("start-bit", { dueInNs: count }),
  tagged("carrier", { on: z.boolean() }),
  tagged("sent", {
    outcome: z.object({ status: z.enum(["sent", "mismatch", "aborted", "overrun"]), characters: count }),
  }),
]);

const span = z.number().min(0).max(LONGEST_RUN_NS);
const idleTimes = z.object({ afterNs: span.min(1), gapNs: span.optional() });

const portRequest = z.discriminatedUnion("type", [
  tagged("send", {
    bytes: hex,
    options: z.object({ delayNs: z.number(), marked: count, readBack: z.boolean(), report: z.boolean() }).partial(),
  }),
  tagged("abort", {}),
  tagged("discard", { forNs: span }),
  tagged("listen", {
    listening: z.object({
      addresses: z.union([z.literal("all"), z.array(z.number())]),
      carrier: z.boolean(),
      begin: z.boolean(),
      characters: z.boolean().optional(),
      startBits: z.boolean().optional(),
      patterns: z.union([z.literal(false), z.array(z.array(z.number()))]).optional(),
      countOthers: z.boolean().optional(),
      echo: z.boolean().optional(),
      idle: z.union([z.literal(false), idleTimes]).optional(),
    }),
  }),
  tagged("configure", { settings: lineSettings }),
  tagged("driver", { mode: z.enum(DRIVER_MODES) }),
  tagged("break", { on: z.boolean() }),
  tagged("select", { node: z.string() }),
]);

const nodeInput: z.ZodType<NodeInput> = z.discriminatedUnion("type", [
  tagged("power-on", { seed: count, epoch: count, life: count, files: z.array(z.tuple([z.string(), hex])), hardware }),
  tagged("power-off", {}),
  tagged("wake", {}),
  tagged("sync", {}),
  tagged("stop", {}),
  tagged("peer", { bytes: hex }),
  tagged("hardware", { hardware }),
  tagged("port", { port: count, signal: portSignal }),
  tagged("command", { id: count, name: z.string(), args: jsonObject }),
]);

const nodeOutput: z.ZodType<NodeOutput> = z.discriminatedUnion("type", [
  tagged("port", { port: count, request: portRequest }),
  tagged("peer", { bytes: hex }),
  tagged("program", { turn: recordedTurn, cue: turnCue }),
  tagged("disk", { write: diskWrite }),
  tagged("fault", { name: z.string() }),
  tagged("note", { what: z.string(), details: jsonObject.refine(isFitForNote) }),
  tagged("result", {
    id: count,
    outcome: z.discriminatedUnion("ok", [
      z.object({ ok: z.literal(true), value: z.custom<Json>() }),
      z.object({ ok: z.literal(false), error: z.string() }),
    ]),
  }),
]);

/** A node's heartbeat. It carries the lease that the node holds, if any. */
export const helloMessage = z.object({
  instance: token,
  version: token,
  scenario: token,
  lease: token.optional(),
  leaving: z.boolean().optional(),
  /** Why the node is unwell. */
  failure: z.string().optional(),
  /** The node's program could not start, so the node asks for a new lease, which brings a new power-on. */
  retry: z.boolean().optional(),
});

/** Each admission gets a new lease, so that messages from an earlier process or wire service are ignored. */
export const verdictMessage = z.discriminatedUnion("type", [
  tagged("admitted", { instance: token, lease: token }),
  tagged("refused", { instance: token, reason: z.string() }),
]);

const lookahead = z.object({ fromNs: count, toNs: count, sense: count });
const stepReply = z.object({ outputs: z.array(nodeOutput), wakeAt: count.optional() });

/**
 * The field for the lookahead was released as `lull`, and keeps that name. This schema and the reply's are compiled for
 * speed, since every step is parsed by both.
 */
export const stepMessage = z.compile(
  z.object({ lease: token, number: count, t: count, sense: count, input: nodeInput, lull: lookahead.optional() }),
  { strict: true },
);

export const replyMessage = z.compile(
  z.object({
    lease: token,
    number: count,
    ...stepReply.shape,
    ahead: z.array(stepReply).max(MAX_WAKES_AHEAD).optional(),
    /** The node's own code threw. */
    crash: z.string().optional(),
    /**
     * Set if the crash was no bug in the node: the supervisor refused a real program, or this machine could not start
     * it.
     */
    cause: z.enum(["program", "environment"]).optional(),
  }),
  { strict: true },
);

export const stateMessage = z.object({
  powered: z.boolean(),
  machines: z.array(z.object({ machine: z.string(), label: z.string(), value: z.custom<Json>() })).readonly(),
  view: jsonObject,
  guest: guestState.optional(),
});

export type Hello = z.output<typeof helloMessage>;
export type Verdict = z.output<typeof verdictMessage>;
export type StepMessage = z.output<typeof stepMessage>;
export type ReplyMessage = Omit<z.output<typeof replyMessage>, keyof StepAnswer> & StepAnswer;
