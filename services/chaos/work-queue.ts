/**
 * Seeds for other machines. One JetStream work queue holds the seeds of every campaign on a broker. A
 * worker takes one, asks its campaign for its terms, sends back the result and only then acknowledges
 * the seed; if it dies first, the broker gives the seed to another.
 */
import { AckPolicy, RetentionPolicy } from "@nats-io/jetstream";
import * as z from "zod";
import type { Broker } from "../../shared/broker/connection.ts";
import { RefusedError } from "../../shared/broker/errors.ts";
import { domainsOf, RetryingJetStream } from "../../shared/broker/jetstream.ts";
import { CHAOS } from "../../shared/broker/subjects.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { DAY, MILLISECOND } from "../../shared/kernel/time.ts";
import type { Log } from "../../shared/process/log.ts";
import { chaosSettings } from "../../shared/scenario/verdict-settings.ts";
import { seedResultSchema } from "./explorer.ts";
import { identitySchema } from "./identity.ts";

export const QUEUE = { stream: CHAOS.stream, consumer: "workers" };

/** A seed goes to another worker once its own has been silent this long. */
export const LEASE_MS = 5000;

export const subjectOf = (campaign: string, what: "seed" | "terms" | "result") =>
  `${CHAOS.subjects}.${campaign}.${what}`;

export const seedMessage = z.object({ campaign: z.uuid(), seed: z.int().nonnegative() });

export const termsRequest = z.object({ worker: z.string().optional() });

/** All that a worker needs to give the same result as any other. */
export const termsMessage = z.object({
  version: z.string(),
  /** Empty if it has real programs. */
  scenario: z.custom<JsonObject>((value) => typeof value === "object" && value !== null),
  hangMs: z.number().positive(),
  /** These two are for a worker that has its own copy of the scenario: hashes to compare, and the limits on faults. */
  identity: identitySchema.optional(),
  chaos: chaosSettings.optional(),
});

export type Terms = z.output<typeof termsMessage>;

export const resultMessage = z.union([
  z.object({ worker: z.string(), result: seedResultSchema }),
  z.object({ worker: z.string(), refusal: z.string() }),
]);

/** Opens the queue, and creates it if no campaign or worker has yet. */
export async function openQueue(broker: Broker, log: Log, giveUp: AbortSignal): Promise<RetryingJetStream> {
  if (!broker.hasJetStream) {
    throw new RefusedError(`the broker at ${broker.address} has no JetStream; start it with --jetstream`);
  }
  // Where each server has a JetStream domain of its own, every process must choose the same domain.
  const jetStream = new RetryingJetStream(broker, log, giveUp, { domain: domainsOf(broker).sort()[0] });
  await jetStream.call(async ({ streams, consumers }) => {
    const subjects = [subjectOf("*", "seed")];
    await streams.add({ name: QUEUE.stream, subjects, retention: RetentionPolicy.Workqueue, max_age: DAY });
    const consumer = { durable_name: QUEUE.consumer, ack_policy: AckPolicy.Explicit, ack_wait: LEASE_MS * MILLISECOND };
    await consumers.add(QUEUE.stream, consumer);
  });
  return jetStream;
}
