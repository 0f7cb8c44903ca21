import * as z from "zod";
import { stateMessage } from "../broker/messages.ts";
import { isRecord, type Json, type JsonObject } from "../kernel/json.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { type ControlRequest, type NetworkStatus, networkStatus } from "./control.ts";
import type { Snapshot } from "./snapshot.ts";
import type { ListedRun } from "./stored-runs.ts";

const time = z.int().nonnegative();
const loosely = <Shape extends z.ZodRawShape>(shape: Shape) => z.object({ t: time, ...shape });

const eventShapes = z.discriminatedUnion("type", [
  loosely({
    type: z.literal("frame"),
    medium: z.string(),
    from: z.string(),
    start: time,
    bytes: z.string().regex(/^[\da-f]*$/),
    flips: z.array(time).optional(),
  }),
  loosely({ type: z.literal("result"), node: z.string(), do: z.string(), ok: z.boolean() }),
  loosely({ type: z.literal("fault"), fault: z.string(), phase: z.string() }),
  loosely({ type: z.literal("note"), node: z.string(), what: z.string() }),
  loosely({ type: z.literal("violation"), check: z.string(), message: z.string(), known: z.boolean() }),
]);

/** Checks an event, and keeps the fields that the shapes above do not list. */
export const traceEvent = z.custom<TraceEvent>((event) => isRecord(event) && eventShapes.safeParse(event).success);

export const labMessage = z.discriminatedUnion("type", [
  z.object({ type: z.literal("status"), network: z.string(), status: networkStatus }),
  z.object({ type: z.literal("event"), network: z.string(), event: traceEvent }),
  z.object({ type: z.literal("state"), network: z.string(), node: z.string(), state: stateMessage }),
]);

export type LabMessage = z.output<typeof labMessage>;

/** A live lab, whether it is in this process, on a broker, or behind a dashboard's address. */
export interface Lab {
  statuses(): Promise<NetworkStatus[]>;
  request(network: string, request: ControlRequest): Promise<Json>;
  /** Everything stored so far; `saveRecord` makes a record of it. */
  snapshot(network: string): Promise<Snapshot>;
  /**
   * Every event as it happens, and statuses and node states a few times a second. A listener must
   * be quick. It goes on until `stop` aborts; once the first message has come, no event is missed.
   */
  watch(listener: (message: LabMessage) => void, stop: AbortSignal): Promise<void>;
  /** Only a lab on a broker has a store to list. */
  storedRuns?(): Promise<readonly ListedRun[]>;
  close(): Promise<void>;
}

export async function writtenScenarioOf(lab: Lab, network: string): Promise<JsonObject> {
  return (await lab.request(network, { type: "scenario" })) as JsonObject;
}
