/**
 * Keeps a connection to one of a broker's servers, and renews its subscriptions on each new connection.
 *
 * The NATS client can reconnect by itself, but version 3.3 falls short in these ways:
 * - It does not say why a try failed. A certificate that can never be accepted is tried for ever, in silence.
 * - Its wait for the first connection cannot be cancelled.
 * - It gives up for good once one server has twice refused the credentials, though the others may only be restarting.
 * - It never leaves a server that has stopped reading, because it first waits to write all that it has queued.
 */
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Msg, NatsConnection, ServerInfo, Subscription } from "@nats-io/transport-node";
import { required } from "../kernel/assert.ts";
import { messageOf, UnreachableError } from "../kernel/errors.ts";
import type { Log } from "../process/log.ts";
import { type BrokerAddress, parseBrokerAddress } from "./address.ts";
import { type Dialled, dial } from "./dial.ts";
import { finalConnectionError, RefusedError } from "./errors.ts";

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 500;
const LOG_EVERY_MS = 10_000;

export interface BrokerOptions {
  /** Shown in the broker's list of connections. */
  readonly name: string;
  readonly log: Log;
  /** Keep trying to make the first connection until this aborts. Without it, each server is tried once. */
  readonly retryUntil?: AbortSignal;
  /** The variables from which credentials are read, by default those of this process. */
  readonly environment?: NodeJS.ProcessEnv;
}

/** The protocol's greeting names the server's JetStream domain, which the client's type leaves out. */
type Server = ServerInfo & { readonly domain?: string };

interface Listener {
  readonly subject: string;
  readonly onMessage: (message: Msg) => void;
  subscription?: Subscription;
}

export abstract class Reconnector {
  /** How many times the connection has been made again. */
  reconnections = 0;
  /** Why the connection was lost, or why the latest try failed. */
  protected cause = "";
  readonly #address: BrokerAddress;
  readonly #options: BrokerOptions;
  readonly #listeners = new Set<Listener>();
  readonly #failed = new AbortController();
  readonly #closed = new AbortController();
  /** Aborts, with the error as its reason, on an error that no retry can cure. */
  readonly failed: AbortSignal = this.#failed.signal;
  /** Aborts once it has failed or been closed, after which no connection is made again. */
  protected readonly over = AbortSignal.any([this.failed, this.#closed.signal]);
  #current: (Dialled & { readonly server: Server }) | undefined;
  #nextServer = 0;

  protected constructor(url: string, options: BrokerOptions) {
    this.#address = parseBrokerAddress(url, options.environment);
    this.#options = options;
    // Every request in flight listens to this signal.
    setMaxListeners(0, this.over);
  }

  /** The address without its secrets. */
  get address(): string {
    return this.#address.shown;
  }

  /** How many servers the address lists. */
  get serverCount(): number {
    return this.#address.servers.length;
  }

  /** The latest connection, which is a closed one while the broker is away. */
  get connection(): NatsConnection {
    return required(this.#current, "a connection").connection;
  }

  get connected(): boolean {
    return !this.connection.isClosed();
  }

  /** What the latest server said of itself in its greeting. */
  get server(): Server {
    return required(this.#current, "a connection").server;
  }

  get closed(): boolean {
    return this.#closed.signal.aborted;
  }

  protected async open(): Promise<void> {
    await this.#connect(this.#options.retryUntil);
    void this.#keepConnected();
  }

  /** Returns a function that ends the subscription. */
  protected listen(subject: string, onMessage: Listener["onMessage"]): () => void {
    const listener: Listener = { subject, onMessage };
    this.#listeners.add(listener);
    if (this.connected) this.#subscribe(listener);
    return () => {
      this.#listeners.delete(listener);
      listener.subscription?.unsubscribe();
    };
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.connection.close();
    this.#current?.destroy();
  }

  #subscribe(listener: Listener): void {
    const callback = (error: Error | null, message: Msg) => void (error || listener.onMessage(message));
    listener.subscription = this.connection.subscribe(listener.subject, { callback });
  }

  async #connect(retryUntil: AbortSignal | undefined, loggedAtMs = -Infinity): Promise<void> {
    for (let waitMs = FIRST_RETRY_MS; ; waitMs = Math.min(waitMs + FIRST_RETRY_MS, LONGEST_RETRY_MS)) {
      if (await this.#tryEachServer(retryUntil ?? this.#closed.signal)) return;
      if (!retryUntil) throw new UnreachableError(`cannot reach the broker at ${this.address}: ${this.cause}`);
      if (performance.now() - loggedAtMs > LOG_EVERY_MS) {
        loggedAtMs = performance.now();
        this.#options.log.warn({ cause: this.cause }, `waiting for the broker at ${this.address}`);
      }
      await sleep(waitMs, undefined, { signal: retryUntil });
    }
  }

  /** A refusal is final only if every server refuses, since an operator may reconfigure them one at a time. */
  async #tryEachServer(abandon: AbortSignal): Promise<boolean> {
    const { servers } = this.#address;
    const refusals: Error[] = [];
    for (const _ of servers) {
      abandon.throwIfAborted();
      const server = required(servers[this.#nextServer++ % servers.length], "a server");
      try {
        const dialled = await dial(this.#address, server, this.#options.name, abandon);
        this.#current = { ...dialled, server: required(dialled.connection.info, "a greeting") };
        void this.#followStatus(dialled);
        for (const listener of this.#listeners) this.#subscribe(listener);
        return true;
      } catch (error) {
        const refusal = error instanceof RefusedError ? error : finalConnectionError(error, this.address);
        if (refusal) refusals.push(refusal);
        this.cause = refusals[0]?.message ?? (messageOf(error) || "no address of it answers");
      }
    }
    abandon.throwIfAborted();
    if (refusals.length === servers.length) throw refusals[0];
    return false;
  }

  async #keepConnected(): Promise<void> {
    const { log } = this.#options;
    try {
      for (;;) {
        const error = await this.connection.closed();
        this.#current?.destroy();
        if (this.over.aborted) return;
        this.cause = error ? messageOf(error) : "the connection was lost";
        log.warn({ cause: this.cause }, `waiting for the broker at ${this.address}`);
        await this.#connect(this.#closed.signal, performance.now());
        this.reconnections++;
        log.info("the broker is back");
      }
    } catch (error) {
      if (!this.closed) this.#failed.abort(error);
    }
  }

  async #followStatus({ connection, destroy }: Dialled): Promise<void> {
    for await (const status of connection.status()) {
      if (status.type === "staleConnection") destroy();
      if (status.type !== "error") continue;
      const refusal = finalConnectionError(status.error, this.address);
      if (refusal) this.#failed.abort(refusal);
      else this.#options.log.warn({ cause: messageOf(status.error) }, "the broker reported an error");
    }
  }
}
