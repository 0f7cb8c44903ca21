/** Which of a network's stored runs its lab still uses. It asks only what every release can answer. */
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import type { Broker } from "../broker/connection.ts";
import { helloMessage } from "../broker/messages.ts";
import { subjectsOf } from "../broker/subjects.ts";
import { UnreachableError } from "../kernel/errors.ts";
import { controlReply } from "./control.ts";
import { type ListedRun, lastWritten } from "./stored-runs.ts";

/** Several heartbeats, and time for processes to find a broker that has just come back. */
const LISTENING_MS = 1500;
const ANSWER_LIMIT_MS = 8000;

export interface SignsOfLife {
  /** A wire service says that it writes this run. */
  readonly run?: number;
  readonly domain?: string;
  /** A wire service or a node was heard. */
  readonly heard: boolean;
}

export async function signsOfLife(broker: Broker, network: string): Promise<SignsOfLife> {
  const subjects = subjectsOf(network);
  const { reconnections } = broker;
  let signs: SignsOfLife = { heard: false };
  const unsubscribes = [
    broker.subscribe(subjects.clock, z.object({ domain: z.string().optional() }), ({ domain }) => {
      signs = { heard: true, domain };
    }),
    broker.subscribe(subjects.node("*", "hello"), helloMessage, ({ leaving }) => {
      if (!leaving) signs = { ...signs, heard: true };
    }),
  ];
  const [reply] = await Promise.all([
    broker.request(subjects.control, { type: "commit" }, controlReply, AbortSignal.timeout(ANSWER_LIMIT_MS)),
    sleep(LISTENING_MS),
  ]);
  // Silence shows that the lab is gone only if the broker was there throughout.
  const reliable = (await broker.answers(ANSWER_LIMIT_MS)) && broker.reconnections === reconnections;
  for (const end of unsubscribes) end();
  if (!reliable) throw new UnreachableError(`lost the broker at ${broker.address} while listening for ${network}`);
  if (reply && "value" in reply && typeof reply.value === "number") return { ...signs, heard: true, run: reply.value };
  return { ...signs, heard: signs.heard || reply !== undefined };
}

/**
 * If the wire service is away or cannot tell, but something of the lab is heard, its run is the one that was written
 * last, unless that has ended; or else a new one, which stays empty until all its nodes are there.
 */
export function liveAmong<Run extends ListedRun & { readonly ended?: boolean }>(
  runs: readonly Run[],
  { run, domain, heard }: SignsOfLife,
): Run[] {
  if (run !== undefined) return runs.filter((each) => each.run === run && (!domain || each.domain === domain));
  const last = lastWritten(runs);
  return heard ? runs.filter((each) => each.storedAtMs === 0 || (each === last && !each.ended)) : [];
}
