/** What can be asked of a live network, and what it says of itself. The same over NATS and HTTP. */

import * as z from "zod";
import { count, jsonObject } from "../broker/messages.ts";
import { checkListSchema } from "../engine/check-plan.ts";
import { metricValues } from "../engine/summary.ts";
import { decimal } from "../fields/fields.ts";
import { parseField } from "../fields/parse.ts";
import { InputError, messageOf, UnreachableError } from "../kernel/errors.ts";
import type { Json } from "../kernel/json.ts";
import type { Speed } from "./pacer.ts";

/** Where a lab's dashboard listens, and where the commands that act on a lab look for one. */
export const DEFAULT_PORT = 8080;

const written = z.union([z.string(), z.number()]);

export const controlRequest = z.discriminatedUnion("type", [
  z.object({ type: z.literal("status") }),
  /** Gives the scenario in its written form. */
  z.object({ type: z.literal("scenario") }),
  /** Describes each kind of fault that the network has. */
  z.object({ type: z.literal("faults") }),
  /** A command or a fault, written as in a script. Gives its result, or its time, once that is stored. */
  z.object({ type: z.literal("act"), action: jsonObject }),
  /** A command whose arguments are `name=value` words, or bare words in the order of its fields. */
  z.object({ type: z.literal("do"), node: z.string(), do: z.string(), words: z.array(z.string()) }),
  z.object({ type: z.literal("pause") }),
  z.object({ type: z.literal("resume") }),
  /** Pauses after a duration or, without one, after the next frame or a minute with none. The status says which. */
  z.object({ type: z.literal("step"), for: written.optional() }),
  z.object({ type: z.literal("speed"), speed: written }),
  /** Answers once everything so far is stored, with the number of the run if JetStream has it. */
  z.object({ type: z.literal("commit") }),
  /** The whole run so far, as one commit. With `head`, it gives the number of journal entries in place of them. */
  z.object({ type: z.literal("snapshot"), head: z.boolean().optional() }),
  /** Some of the journal's entries, from that index on. */
  z.object({ type: z.literal("journal"), from: count }),
]);

export type ControlRequest = z.output<typeof controlRequest>;

export const controlReply = z.union([
  /** With neither flag set, something could not be reached. `bug`: Multidrop itself failed. */
  z.object({ error: z.string(), badInput: z.boolean(), bug: z.boolean().optional() }),
  z.object({ value: z.custom<Json>((value) => value !== undefined) }),
]);

export const activeFault = z.object({
  fault: jsonObject,
  endsAtNs: count.optional(),
  framesLeft: count.optional(),
  causedBy: z.string().optional(),
});

const step = z.object({
  /** `limit`: no frame came in time. `request`: another took over. Absent while the step goes on. */
  stoppedBy: z.enum(["frame", "time", "limit", "end", "request"]).optional(),
  elapsedNs: count,
  frames: count,
});

export type StepReport = z.output<typeof step>;

const ending = z.object({
  /** It has had its last checks, so the status holds its verdict. Otherwise it was stopped or abandoned. */
  finished: z.boolean(),
  warnings: z.array(z.string()),
  /** Its record has gone with its process. */
  discarded: z.boolean().optional(),
});

export const networkStatus = z.object({
  network: z.string(),
  scenario: z.string(),
  version: z.string(),
  /** Names the process that runs it. */
  instance: z.string(),
  /** `waiting`: something in `waitingFor` holds the clock. */
  state: z.enum(["waiting", "running", "paused", "ended"]),
  waitingFor: z.array(z.string()),
  /** Its wire service cannot give the figures. They are the last that were heard, `ageMs` ago, or else zeros. */
  stale: z.boolean().optional(),
  ageMs: count.optional(),
  t: count,
  epoch: count,
  speed: z.union([z.number(), z.literal("max")]),
  /** Real milliseconds behind the pace. */
  lagMs: z.number(),
  /** The frames and metrics are this epoch's. The violations are the whole run's. */
  frames: count,
  /** Stored by this process. */
  commits: count.optional(),
  violations: z.object({ known: count, unknown: count }),
  metrics: metricValues,
  checks: checkListSchema.optional(),
  /** Why it has ended, if it crashed. */
  abandoned: z.string().optional(),
  /** How it has ended. Releases up to 0.2.0 do not say. */
  ending: ending.optional(),
  /** The step that brought the clock here, if one did. Releases up to 0.2.0 do not say. */
  step: step.optional(),
  nodes: z.array(
    z.object({
      name: z.string(),
      type: z.string(),
      /** `absent`: its process is gone. */
      state: z.enum(["on", "off", "absent"]),
      /** Why it cannot work: its program has not started or has failed, or its code threw. */
      failure: z.string().optional(),
      /** From a step to its reply, as a running mean. Only over a broker. */
      roundTripMs: z.number().optional(),
    }),
  ),
  /** While it falls behind: the node that it waits for most, for what share of the time, and the speed that it reaches. */
  heldBackBy: z.object({ node: z.string(), share: z.number(), speed: z.number() }).optional(),
  /** The JetStream domain that stores the run, if the broker has domains. */
  domain: z.string().optional(),
  /** The run's number in JetStream. */
  storedRun: count.optional(),
  media: z.array(z.string()),
  /** Where real programs attach. */
  ports: z.array(z.object({ node: z.string(), address: z.string(), connected: z.boolean() })),
  faults: z.array(activeFault),
  /** The kinds of fault that it has besides the built-in ones, if any. */
  ownFaults: z.array(z.string()).optional(),
});

export type NetworkStatus = z.output<typeof networkStatus>;

export const waitingForJetStream = (trouble: string | undefined) => (trouble ? `JetStream (${trouble})` : "JetStream");

/** Of a network whose run is out of reach, with whatever was last heard of it. */
export function waitingStatus(network: string, waitingFor: string, last?: NetworkStatus): NetworkStatus {
  const unknown = { scenario: "", version: "", instance: "", t: 0, epoch: 0, speed: 1, frames: 0, metrics: {} };
  const lists = { violations: { known: 0, unknown: 0 }, nodes: [], media: [], ports: [], faults: [] };
  const { heldBackBy: _, ...known } = last ?? {};
  return { network, ...unknown, ...lists, ...known, state: "waiting", waitingFor: [waitingFor], stale: true, lagMs: 0 };
}

/** For a request that comes too late. */
export function endedError({ network, abandoned, ending }: NetworkStatus): UnreachableError {
  if (abandoned !== undefined) return new UnreachableError(`the ${network} run was abandoned: ${abandoned}`);
  return new UnreachableError(ending?.finished ? `the ${network} run has ended` : `the ${network} network has stopped`);
}

const speedField = decimal(1e-6, 1e6);

export function parseSpeed(given: string | number, field = "speed"): Speed {
  const text = String(given).trim().toLowerCase();
  return text === "max" ? "max" : parseField(speedField, text.replace(/(?<=\d)x$/, ""), [field]);
}

export type ControlReply = z.output<typeof controlReply>;

/** Turns a value or an error into a reply for NATS or HTTP. */
export function asReply(outcome: Promise<Json>): Promise<ControlReply> {
  return outcome.then(
    (value) => ({ value }),
    (error: unknown) => {
      const badInput = error instanceof InputError;
      const expected = badInput || error instanceof UnreachableError;
      return { error: messageOf(error), badInput, ...(!expected && { bug: true }) };
    },
  );
}

export function fromReply(reply: ControlReply): Json {
  if ("value" in reply) return reply.value;
  if (reply.bug) throw new Error(`the lab failed: ${reply.error}`);
  throw reply.badInput ? new InputError(reply.error) : new UnreachableError(reply.error);
}
