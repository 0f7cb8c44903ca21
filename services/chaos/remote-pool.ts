import { randomUUID } from "node:crypto";
import type * as z from "zod";
import type { Broker } from "../../shared/broker/connection.ts";
import type { RetryingJetStream } from "../../shared/broker/jetstream.ts";
import { encodeJson } from "../../shared/broker/json.ts";
import { messageOf } from "../../shared/kernel/errors.ts";
import type { Log } from "../../shared/process/log.ts";
import { settlesWithin } from "../../shared/process/within.ts";
import type { SeedResult, WorkerPool } from "./explorer.ts";
import { Roster } from "./roster.ts";
import { LEASE_MS, openQueue, QUEUE, resultMessage, subjectOf, type Terms, termsRequest } from "./work-queue.ts";

const CLOSE_LIMIT_MS = 2000;

export interface RemotePoolOptions {
  readonly broker: Broker;
  readonly log: Log;
  readonly terms: Terms;
  /** Shrinking is a chain of short runs, so it stays on this machine. */
  readonly local: WorkerPool;
  /** Called with their reasons, once every worker has been refusing the campaign for some time. */
  readonly onRefused: (causes: string) => void;
}

/** A campaign's side of the work queue. */
export class RemotePool implements WorkerPool {
  /** This many seeds in the queue keep a few hundred cores busy. */
  readonly capacity = 512;
  readonly shrink: WorkerPool["shrink"];
  readonly id = randomUUID();
  readonly #options: RemotePoolOptions;
  readonly #closed = new AbortController();
  readonly #owed = new Map<number, (result: SeedResult) => void>();
  readonly #roster: Roster;
  readonly #unsubscribe: (() => void)[];
  readonly #watch = setInterval(() => void this.#replaceLostSeeds(), LEASE_MS);
  #jetStream: Promise<RetryingJetStream> | undefined;
  #resultsSinceWatch = 0;

  constructor(options: RemotePoolOptions) {
    const { broker, terms, local } = options;
    const respond = (to: string | undefined, message: object) => to && broker.publish(to, message);
    this.#options = options;
    this.#roster = new Roster(options.log);
    this.shrink = (job) => local.shrink(job);
    this.#unsubscribe = [
      broker.subscribe(subjectOf(this.id, "terms"), termsRequest, ({ worker }, { reply }) => {
        if (worker !== undefined) this.#roster.asked(worker);
        respond(reply, terms);
      }),
      broker.subscribe(subjectOf(this.id, "result"), resultMessage, (message, { reply }) => {
        this.#hear(message);
        respond(reply, {});
      }),
    ];
  }

  async runSeed(seed: number): Promise<SeedResult> {
    const result = new Promise<SeedResult>((resolve) => this.#owed.set(seed, resolve));
    await this.#enqueue(seed);
    return result;
  }

  /** Takes the campaign's seeds out of the queue. If that fails, workers discard them. */
  async close(): Promise<void> {
    clearInterval(this.#watch);
    this.#closed.abort();
    for (const unsubscribe of this.#unsubscribe) unsubscribe();
    const filter = subjectOf(this.id, "seed");
    const purged = this.#jetStream?.then((queue) =>
      queue.call(({ streams }) => streams.purge(QUEUE.stream, { filter })),
    );
    if (purged) await settlesWithin(purged, CLOSE_LIMIT_MS).catch(() => false);
  }

  #open(): Promise<RetryingJetStream> {
    this.#jetStream ??= openQueue(this.#options.broker, this.#options.log, this.#closed.signal);
    return this.#jetStream;
  }

  async #enqueue(seed: number): Promise<void> {
    const message = encodeJson({ campaign: this.id, seed });
    await (await this.#open()).call((manager) => manager.jetstream().publish(subjectOf(this.id, "seed"), message));
  }

  #hear(message: z.output<typeof resultMessage>): void {
    if ("refusal" in message) {
      this.#roster.refused(message.worker, message.refusal);
      return;
    }
    this.#roster.served(message.worker);
    this.#resultsSinceWatch++;
    this.#owed.get(message.result.seed)?.(message.result);
    this.#owed.delete(message.result.seed);
  }

  /** Queues seeds again that were lost, as when the broker loses its store, or a worker cannot deliver a result. */
  async #replaceLostSeeds(): Promise<void> {
    const stalled = this.#owed.size > 0 && this.#resultsSinceWatch === 0;
    this.#resultsSinceWatch = 0;
    if (!stalled || !this.#options.broker.connected) return;
    const { refusal, isHopeless } = this.#roster;
    if (refusal && isHopeless) return this.#options.onRefused(refusal);
    const subject = subjectOf(this.id, "seed");
    try {
      this.#jetStream = undefined;
      const queue = await this.#open();
      const { state } = await queue.call(({ streams }) => streams.info(QUEUE.stream, { subjects_filter: subject }));
      if (state.subjects?.[subject])
        this.#options.log.warn({ seeds: this.#owed.size, cause: refusal }, "waiting for a worker");
      else await Promise.all([...this.#owed.keys()].map((seed) => this.#enqueue(seed)));
    } catch (error) {
      if (!this.#closed.signal.aborted)
        this.#options.log.warn({ cause: messageOf(error) }, "cannot reach the work queue");
    }
  }
}
