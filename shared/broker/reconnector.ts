/**
 * Keeps a connection to one of a broker's servers, and its subscriptions with it. The client can
 * reconnect by itself, but then it hides why a try failed and which address it dialled.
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

export interface ReconnectorOptions {
  /** Shown in the broker's list of connections. */
  readonly name: string;
  readonly log: Log;
  /** Wait for the first connection until this aborts. Without it, each server is tried once. */
  readonly retryUntil?: AbortSignal;
  /** Where credentials are read from, if not from this process's. */
  readonly environment?: NodeJS.ProcessEnv;
}

/** The protocol's greeting names the server's JetStream domain, which the client's type leaves out. */
type Server = ServerInfo & { readonly domain?: string };

interface Listener {
  readonly subject: string;
  readonly onMessage: (message: Msg) => void;
  subscription?: Subscription;
}

export class Reconnector {
  readonly address: BrokerAddress;
  reconnections = 0;
  /** Why there is no connection. */
  cause = "";
  readonly #options: ReconnectorOptions;
  readonly #listeners = new Set<Listener>();
  readonly #failed = new AbortController();
  readonly #closed = new AbortController();
  /** No connection will be made again. */
  readonly over = AbortSignal.any([this.#failed.signal, this.#closed.signal]);
  #current: (Dialled & { readonly server: Server }) | undefined;
  /** The server to try next. */
  #turn = 0;

  static async connect(url: string, options: ReconnectorOptions): Promise<Reconnector> {
    const reconnector = new Reconnector(parseBrokerAddress(url, options.environment), options);
    await reconnector.#connect(options.retryUntil);
    void reconnector.#keepConnected();
    return reconnector;
  }

  private constructor(address: BrokerAddress, options: ReconnectorOptions) {
    this.address = address;
    this.#options = options;
    // Every request in flight listens for the end.
    setMaxListeners(0, this.over);
  }

  get connection(): NatsConnection {
    return required(this.#current, "a connection").connection;
  }

  get server(): Server {
    return required(this.#current, "a connection").server;
  }

  get failed(): AbortSignal {
    return this.#failed.signal;
  }

  get closed(): boolean {
    return this.#closed.signal.aborted;
  }

  subscribe(subject: string, onMessage: Listener["onMessage"]): () => void {
    const listener: Listener = { subject, onMessage };
    this.#listeners.add(listener);
    if (!this.connection.isClosed()) this.#listen(listener);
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

  #listen(listener: Listener): void {
    const callback = (error: Error | null, message: Msg) => void (error || listener.onMessage(message));
    listener.subscription = this.connection.subscribe(listener.subject, { callback });
  }

  async #connect(retryUntil: AbortSignal | undefined, loggedAtMs = -Infinity): Promise<void> {
    const { shown } = this.address;
    for (let waitMs = FIRST_RETRY_MS; ; waitMs = Math.min(waitMs + FIRST_RETRY_MS, LONGEST_RETRY_MS)) {
      if (await this.#tryEachServer(retryUntil ?? this.#closed.signal)) return;
      if (!retryUntil) throw new UnreachableError(`cannot reach the broker at ${shown}: ${this.cause}`);
      if (performance.now() - loggedAtMs > LOG_EVERY_MS) {
        loggedAtMs = performance.now();
        this.#options.log.warn({ cause: this.cause }, `waiting for the broker at ${shown}`);
      }
      await sleep(waitMs, undefined, { signal: retryUntil });
    }
  }

  /** One server's refusal is final only if every other refuses too, since they may be changed one at a time. */
  async #tryEachServer(abandon: AbortSignal): Promise<boolean> {
    const { servers, shown } = this.address;
    const refusals: Error[] = [];
    for (const _ of servers) {
      abandon.throwIfAborted();
      const server = required(servers[this.#turn++ % servers.length], "a server");
      try {
        const dialled = await dial(this.address, server, this.#options.name, abandon);
        this.#current = { ...dialled, server: required(dialled.connection.info, "a greeting") };
        void this.#followStatus(dialled);
        for (const listener of this.#listeners) this.#listen(listener);
        return true;
      } catch (error) {
        const refusal = error instanceof RefusedError ? error : finalConnectionError(error, shown);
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
        if (this.closed || this.failed.aborted) return;
        this.cause = error ? messageOf(error) : "the connection was lost";
        log.warn({ cause: this.cause }, `waiting for the broker at ${this.address.shown}`);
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
      // The client would first wait to write what it holds, to a server that has stopped reading.
      if (status.type === "staleConnection") destroy();
      if (status.type !== "error") continue;
      const refusal = finalConnectionError(status.error, this.address.shown);
      if (refusal) this.#failed.abort(refusal);
      else this.#options.log.warn({ cause: messageOf(status.error) }, "the broker reported an error");
    }
  }
}
