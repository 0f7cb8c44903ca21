import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { JsMsg } from "@nats-io/jetstream";
import { ClosedConnectionError } from "@nats-io/transport-node";
import * as z from "zod";
import type { Broker } from "../../shared/broker/connection.ts";
import { isFinal } from "../../shared/broker/errors.ts";
import type { RetryingJetStream } from "../../shared/broker/jetstream.ts";
import { fromUtf8 } from "../../shared/kernel/bytes.ts";
import { messageOf } from "../../shared/kernel/errors.ts";
import { parseJson } from "../../shared/kernel/json.ts";
import type { Log } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { type Allowance, acceptTerms, type SeedRunner } from "./terms.ts";
import { LEASE_MS, openQueue, QUEUE, seedMessage, subjectOf, termsMessage } from "./work-queue.ts";

const POLL_MS = 1000;

/** A worker pauses after it refuses a seed, so that another worker gets that seed. */
const REFUSAL_PAUSE_MS = 100;

/** Each campaign has threads of its own, which hold its scenario. Those of this many campaigns are kept. */
const MAX_CAMPAIGNS = 4;

export interface QueueWorkerOptions extends Allowance {
  readonly broker: Broker;
  readonly log: Log;
  /** The campaign that this process is running, if any. Its seeds go to the threads that it already has. */
  readonly own?: { readonly campaign: string; readonly runner: SeedRunner };
}

interface JoinedCampaign {
  /** Resolves to nothing if the campaign has gone. */
  readonly pool: Promise<SeedRunner | undefined>;
  seedsRunning: number;
  hasRefused?: boolean;
}

/** A seed can be acknowledged only over the connection that brought it. If that has closed, its lease just runs out. */
function unlessDisconnected(answer: () => void): void {
  try {
    answer();
  } catch (error) {
    if (!(error instanceof ClosedConnectionError)) throw error;
  }
}

/** A worker's side of the work queue. */
export class QueueWorker {
  readonly #name = `${hostname()} ${process.pid}`;
  readonly #options: QueueWorkerOptions;
  readonly #joined = new Map<string, JoinedCampaign>();
  readonly #stopped = new AbortController();
  readonly #running = new Set<JsMsg>();

  constructor(options: QueueWorkerOptions) {
    this.#options = options;
  }

  /** When stopped, it hands back the seeds that it holds. */
  async serve(stop: AbortSignal): Promise<void> {
    const { broker, log, threads } = this.#options;
    await openQueue(broker, log, stop);
    log.info({ threads }, "waiting for seeds");
    const renewal = setInterval(() => {
      for (const message of this.#running) unlessDisconnected(() => message.working());
    }, LEASE_MS / 5);
    try {
      await Promise.race([
        Promise.all(Array.from({ length: threads }, () => this.#workerLoop(stop))),
        whenAborted(stop),
      ]);
    } finally {
      clearInterval(renewal);
      this.#stopped.abort();
      for (const message of this.#running) unlessDisconnected(() => message.nak());
      await Promise.all([...this.#joined.keys()].map((campaign) => this.#leave(campaign)));
    }
  }

  /** After any error the queue is opened again, in case the broker has lost it. */
  async #workerLoop(stop: AbortSignal): Promise<void> {
    const { broker, log } = this.#options;
    while (!stop.aborted) {
      try {
        const queue = await openQueue(broker, log, stop);
        const consumer = await queue.call((manager) => manager.jetstream().consumers.get(QUEUE.stream, QUEUE.consumer));
        for (const since = broker.reconnections; !stop.aborted && since === broker.reconnections; ) {
          const message = await consumer.next({ expires: POLL_MS });
          if (stop.aborted) message?.nak();
          else if (message) await this.#work(message, queue);
        }
      } catch (error) {
        if (stop.aborted) return;
        if (isFinal(error)) throw error;
        log.warn({ cause: messageOf(error) }, "cannot take a seed");
        await sleep(POLL_MS);
      }
    }
  }

  async #work(message: JsMsg, queue: RetryingJetStream): Promise<void> {
    const { data: order } = seedMessage.safeParse(parseJson(fromUtf8(message.data)));
    if (!order) {
      this.#options.broker.dropped(message.subject, "it is not a seed");
      message.term();
      return;
    }
    const { campaign, seed } = order;
    const membership = this.#claim(campaign);
    this.#running.add(message);
    try {
      const result = await (await membership.pool)?.runSeed(seed);
      const heard = result && (await this.#tell(campaign, { result }));
      if (!heard && membership.seedsRunning === 1) await this.#leave(campaign);
      // Acknowledged even if the result was not delivered, since a campaign queues its missing seeds again.
      unlessDisconnected(() => message.ack());
    } catch (error) {
      if (!membership.hasRefused)
        this.#options.log.warn({ campaign, cause: messageOf(error) }, "cannot run this campaign");
      membership.hasRefused = true;
      // The seed is published again, at the back of the queue. After a `nak` it would come first, and hold up other
      // campaigns.
      if (await this.#tell(campaign, { refusal: messageOf(error) }))
        await queue.call((manager) => manager.jetstream().publish(subjectOf(campaign, "seed"), message.data));
      unlessDisconnected(() => message.ack());
      await sleep(REFUSAL_PAUSE_MS);
    } finally {
      membership.seedsRunning--;
      this.#running.delete(message);
    }
  }

  #claim(campaign: string): JoinedCampaign {
    const membership = this.#joined.get(campaign) ?? { pool: this.#join(campaign), seedsRunning: 0 };
    membership.seedsRunning++;
    this.#joined.set(campaign, membership);
    const [idle] = [...this.#joined].find(([, { seedsRunning }]) => seedsRunning === 0) ?? [];
    if (idle && this.#joined.size > MAX_CAMPAIGNS) void this.#leave(idle);
    return membership;
  }

  async #join(campaign: string): Promise<SeedRunner | undefined> {
    const { log, own } = this.#options;
    const terms = await this.#ask(campaign, "terms", {}, termsMessage);
    if (!terms) return undefined;
    const runner =
      campaign === own?.campaign ? own.runner : await acceptTerms(terms, this.#options, this.#stopped.signal);
    log.info({ campaign, network: terms.identity?.network ?? terms.scenario.network }, "joined a campaign");
    return runner;
  }

  async #leave(campaign: string): Promise<void> {
    const pool = this.#joined.get(campaign)?.pool.catch(() => undefined);
    this.#joined.delete(campaign);
    await (await pool)?.close();
  }

  /** Sends a result or a refusal, and gives whether the campaign received it. */
  async #tell(campaign: string, content: object): Promise<boolean> {
    return (await this.#ask(campaign, "result", content, z.object({}))) !== undefined;
  }

  /** Gives nothing if the campaign does not answer. */
  #ask<Answer>(campaign: string, what: "terms" | "result", content: object, answer: z.ZodType<Answer>) {
    const message = { worker: this.#name, ...content };
    return this.#options.broker.request(subjectOf(campaign, what), message, answer, AbortSignal.timeout(LEASE_MS));
  }
}
