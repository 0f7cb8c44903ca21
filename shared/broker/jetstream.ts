import { setTimeout as sleep } from "node:timers/promises";
import { type JetStreamManager, jetstreamManager } from "@nats-io/jetstream";
import { RequestError } from "@nats-io/transport-node";
import { messageOf, UnreachableError } from "../kernel/errors.ts";
import type { Log } from "../process/log.ts";
import type { Broker } from "./connection.ts";
import {
  finalJetStreamError,
  isFinal,
  jetStreamErrorIn,
  persistenceOf,
  RefusedError,
  stuckJetStreamError,
} from "./errors.ts";

export const CALL_LIMIT_MS = 2000;
const RETRY_MS = 200;
const LOG_EVERY_MS = 10_000;

/** An error that a starting cluster gives too is final once it has lasted this long. */
const LASTING_MS = 20_000;

/**
 * How long JetStream may be silent while its broker answers: before we name the likely cause, and before we give up on
 * a lone server.
 */
const SILENCE = { notableMs: 4000, finalMs: 12_000 };

/**
 * A cluster of two has no majority once either is lost. So each server of a pair has a JetStream of its own, under one
 * of these domains.
 */
export const PAIR_DOMAINS = ["multidrop-1", "multidrop-2"] as const;

/** A stream does not hold what its user last saw in it. Trying the same call again cannot help. */
export class StreamChanged extends UnreachableError {}

export interface JetStreamOptions {
  /** The JetStream domain, by default that of the server to which we are connected now. */
  readonly domain?: string;
  /** Give up on a call that has failed for this long. */
  readonly limitMs?: number;
}

/** The domains in which a stream may be, nearest first. */
export function domainsOf({ server: { domain } }: Broker): (string | undefined)[] {
  return PAIR_DOMAINS.some((each) => each === domain) ? [...new Set([domain, ...PAIR_DOMAINS])] : [domain];
}

/** The leaf node of a pair names a cluster in its greeting too, but it is not part of one. */
export const isCluster = (broker: Broker) => Boolean(broker.server.cluster) && domainsOf(broker).length === 1;

/** The client says "not enabled" whenever no one hears a request, as while a stream's server is away. */
function causeOf(error: unknown): string {
  const unheard = error instanceof Error && error.cause instanceof RequestError && error.cause.isNoResponders();
  return unheard ? "no server answers for it" : messageOf(error);
}

/** JetStream, with every call repeated through restarts and elections until `giveUp` aborts. A final error is thrown. */
export class RetryingJetStream {
  readonly broker: Broker;
  readonly domain: string | undefined;
  /** Why the latest try failed, until one succeeds. */
  trouble: string | undefined;
  readonly #log: Log;
  readonly #giveUp: AbortSignal;
  readonly #limitMs: number;
  /** The main connection. It makes no JetStream calls, so it can tell a stuck JetStream from a broker that is away. */
  #witness: Broker | undefined;

  /**
   * Uses a second connection. A server reads nothing more from a client whose call is stuck, as on a full disk, so a
   * stuck call on the main connection would silence the whole process. Without `limitMs`, this waits for the broker.
   */
  static async beside(
    broker: Broker,
    log: Log,
    giveUp: AbortSignal,
    options: JetStreamOptions = {},
  ): Promise<RetryingJetStream> {
    const second = await broker.second(options.limitMs === undefined ? giveUp : undefined);
    const jetStream = new RetryingJetStream(second, log, giveUp, options);
    jetStream.#witness = broker;
    return jetStream;
  }

  constructor(broker: Broker, log: Log, giveUp: AbortSignal, options: JetStreamOptions = {}) {
    this.broker = broker;
    this.domain = options.domain ?? broker.server.domain;
    this.#log = log;
    this.#giveUp = giveUp;
    this.#limitMs = options.limitMs ?? Infinity;
  }

  async call<T>(attempt: (manager: JetStreamManager, retry: boolean) => Promise<T>): Promise<T> {
    const { broker } = this;
    const startMs = performance.now();
    let lastingSinceMs = Infinity;
    let silentMs = 0;
    for (let loggedAtMs = -Infinity, retry = false; ; retry = true) {
      const tried = { atMs: performance.now(), connected: broker.connected };
      try {
        const result = await attempt(await this.#manager(), retry);
        this.trouble = undefined;
        return result;
      } catch (error) {
        broker.failed.throwIfAborted();
        if (isFinal(error) || error instanceof StreamChanged) throw error;
        const nowMs = performance.now();
        const persistence = persistenceOf(error);
        lastingSinceMs = persistence === "lasting" ? Math.min(lastingSinceMs, nowMs) : Infinity;
        if (persistence === "final" || nowMs - lastingSinceMs > LASTING_MS)
          throw finalJetStreamError(error, broker.address);
        if (jetStreamErrorIn(error) || !(await this.#witness?.answers(CALL_LIMIT_MS))) silentMs = 0;
        // Anything longer than a call's limit was this process's own delay.
        else if (tried.connected) silentMs += Math.min(nowMs - tried.atMs, CALL_LIMIT_MS) + RETRY_MS;
        if (silentMs > SILENCE.finalMs && this.#isAlone) throw stuckJetStreamError(broker.address);
        this.trouble = causeOf(error) + (silentMs > SILENCE.notableMs ? `; ${this.#likelyCause}` : "");
        if (this.#giveUp.aborted || broker.closed || nowMs - startMs > this.#limitMs)
          throw new UnreachableError(`JetStream at ${broker.address} does not answer: ${this.trouble}`);
        if (nowMs - loggedAtMs > LOG_EVERY_MS) {
          loggedAtMs = nowMs;
          this.#log.warn({ cause: this.trouble }, "waiting for JetStream");
        }
        await sleep(RETRY_MS);
      }
    }
  }

  streamsOn(subject: string): Promise<string[]> {
    return this.call(async (manager) => {
      const names: string[] = [];
      for await (const name of manager.streams.names(subject)) names.push(name);
      return names;
    });
  }

  /**
   * Whether JetStream runs only in the server that we talk to, so that no election or partition can explain its
   * silence.
   */
  get #isAlone(): boolean {
    return !isCluster(this.broker) && this.domain === this.broker.server.domain;
  }

  get #likelyCause(): string {
    return this.#isAlone ? "the broker's disk may be full" : "its servers may be away, or their disks or stores full";
  }

  #manager(): Promise<JetStreamManager> {
    const { broker } = this;
    if (!broker.connected) throw new Error("the broker is away");
    if (!broker.hasJetStream && !broker.server.cluster)
      throw new RefusedError(`the broker at ${broker.address} has no JetStream; start it with --jetstream`);
    const domain = this.domain === broker.server.domain ? undefined : this.domain;
    return jetstreamManager(broker.connection, { checkAPI: false, timeout: CALL_LIMIT_MS, ...(domain && { domain }) });
  }
}
