import { setTimeout as sleep } from "node:timers/promises";
import { AuthorizationError, connect, createInbox, type Msg, type NatsConnection } from "@nats-io/transport-node";
import type { z } from "zod";
import { messageOf, UnreachableError } from "../kernel/errors.ts";
import type { Log } from "../process/log.ts";
import { settlesWithin } from "../process/within.ts";
import { parseBrokerAddress } from "./address.ts";
import { decodeJson } from "./decode-json.ts";
import { encodeJson } from "./encode-json.ts";
import { Joiner, PART_BYTES, split } from "./parts.ts";
import { Shortcut } from "./shortcut.ts";

/** The client's defaults give up after ten tries and take minutes to notice a silent server. */
const PERSISTENT = {
  maxReconnectAttempts: -1,
  reconnectTimeWait: 100,
  reconnectJitter: 50,
  reconnectJitterTLS: 50,
  pingInterval: 1000,
  maxPingOut: 4,
  timeout: 4000,
  noRandomize: true,
  ignoreClusterUpdates: true,
  ignoreAuthErrorAbort: true,
};

/** With other servers to go to, leave a silent one before its clients are taken for dead. */
const FAILING_OVER = { pingInterval: 350, maxPingOut: 2, timeout: 1500 };

const NO_RESPONDERS = 503;
const RETRY_MS = 500;
const TRIES_BETWEEN_LOGS = 20;
const MALFORMED_LOGS_A_SECOND = 50;
const ANNOUNCE_WITHIN_MS = 10;

export interface BrokerOptions {
  /** Shown in the broker's list of connections. */
  readonly name: string;
  readonly log: Log;
  /** Keep trying until this aborts. Without it, the first failure is final. */
  readonly patience?: AbortSignal;
}

type Envelope = Pick<Msg, "subject" | "reply">;

/** A connection that never gives up, and that checks every message against its schema. */
export class Broker {
  readonly connection: NatsConnection;
  readonly address: string;
  connected = true;
  /** Rises each time the connection is made again. */
  reconnections = 0;
  readonly #log: Log;
  readonly #shortcut: Shortcut;
  readonly #announcements: { readonly subject: string; readonly message: object }[] = [];
  #malformed = { second: 0, count: 0 };

  static async connect(url: string, { name, log, patience }: BrokerOptions): Promise<Broker> {
    const { shown, options } = parseBrokerAddress(url);
    for (let tries = 0; ; tries++) {
      try {
        const connection = await connect({ ...PERSISTENT, ...(url.includes(",") && FAILING_OVER), ...options, name });
        return new Broker(connection, shown, log);
      } catch (error) {
        if (error instanceof AuthorizationError) {
          throw new UnreachableError(`the broker at ${shown} refused our credentials; set NATS_USER and NATS_PASSWORD`);
        }
        if (!patience) throw new UnreachableError(`cannot reach the broker at ${shown}: ${messageOf(error)}`);
        if (tries % TRIES_BETWEEN_LOGS === 0)
          log.warn({ cause: messageOf(error) }, `waiting for the broker at ${shown}`);
        await sleep(RETRY_MS, undefined, { signal: patience });
      }
    }
  }

  private constructor(connection: NatsConnection, address: string, log: Log) {
    this.connection = connection;
    this.address = address;
    this.#log = log;
    this.#shortcut = new Shortcut(connection);
    void this.#followStatus();
  }

  get hasJetStream(): boolean {
    return this.connection.info?.jetstream === true;
  }

  /** At most once: what is published while the connection is down is dropped. */
  publish(subject: string, message: unknown): void {
    this.publishBytes(subject, encodeJson(message));
  }

  publishBytes(subject: string, bytes: Uint8Array, reply?: string): void {
    if (reply || bytes.length > PART_BYTES || !this.#shortcut.publish(subject, bytes))
      this.#queue(subject, bytes, reply);
  }

  /** The client sends all that one task has queued in a single write. */
  #queue(subject: string, bytes: Uint8Array, reply?: string): void {
    if (!this.connected || this.connection.isClosed()) return;
    for (const { data, headers } of split(bytes)) this.connection.publish(subject, data, { headers, reply });
  }

  /** Publishes for watchers, in order and a batch at a time, so that no step waits behind it. */
  announce(subject: string, message: object): void {
    if (this.#announcements.push({ subject, message }) > 1) return;
    setTimeout(() => this.#publishAnnouncements(), ANNOUNCE_WITHIN_MS);
  }

  #publishAnnouncements(): void {
    for (const { subject, message } of this.#announcements.splice(0)) {
      this.#queue(subject, encodeJson(message));
    }
  }

  /** Returns a function that ends the subscription. */
  subscribe<T>(subject: string, schema: z.ZodType<T>, onMessage: (message: T, envelope: Envelope) => void): () => void {
    const joiner = new Joiner();
    const take = (envelope: Envelope, whole: Uint8Array | undefined) => {
      const message = whole && this.#parse(envelope.subject, whole, schema);
      if (message !== undefined) onMessage(message, envelope);
    };
    const subscription = this.connection.subscribe(subject, {
      callback: (error, raw) => take(raw, error ? undefined : joiner.add(raw.subject, raw)),
    });
    const stopListening = this.#shortcut.listen(subscription.getID(), (from, bytes) => take({ subject: from }, bytes));
    return () => {
      stopListening();
      subscription.unsubscribe();
    };
  }

  /** Either side may be of any size. Gives `undefined` if no one listens, or once `giveUp` aborts. */
  request<T>(subject: string, message: object, schema: z.ZodType<T>, giveUp: AbortSignal): Promise<T | undefined> {
    const inbox = createInbox();
    const joiner = new Joiner();
    return new Promise((resolve) => {
      const settle = (reply?: T) => {
        subscription.unsubscribe();
        resolve(reply);
      };
      const subscription = this.connection.subscribe(inbox, {
        callback: (error, raw) => {
          if (error || raw.headers?.code === NO_RESPONDERS) return settle();
          const whole = joiner.add(inbox, raw);
          if (whole) settle(this.#parse(subject, whole, schema));
        },
      });
      giveUp.addEventListener("abort", () => settle());
      if (this.connected) this.publishBytes(subject, encodeJson(message), inbox);
      else settle();
    });
  }

  /** A malformed message is logged and gives `undefined`. */
  #parse<T>(subject: string, bytes: Uint8Array, schema: z.ZodType<T>): T | undefined {
    const parsed = schema.safeParse(decodeJson(bytes));
    const issue = parsed.error?.issues[0];
    if (issue) this.dropped(subject, `${issue.path.join(".") || "message"}: ${issue.message}`);
    return parsed.data;
  }

  /** A flood of bad messages must not become a flood of logs. */
  dropped(subject: string, problem: string): void {
    const second = Math.floor(performance.now() / 1000);
    this.#malformed = { second, count: second === this.#malformed.second ? this.#malformed.count + 1 : 1 };
    if (this.#malformed.count > MALFORMED_LOGS_A_SECOND) return;
    this.#log.warn({ subject, problem: problem.slice(0, 200) }, "dropped a malformed message");
  }

  /** Whether the broker answers in time, having taken everything published so far. */
  async answers(limitMs: number): Promise<boolean> {
    return this.connected && (await settlesWithin(this.connection.flush(), limitMs).catch(() => false));
  }

  async close(): Promise<void> {
    this.#publishAnnouncements();
    await this.answers(1000);
    await this.connection.close();
  }

  async #followStatus(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (status.type === "disconnect") {
        this.connected = false;
        this.#log.warn(`waiting for the broker at ${this.address}`);
      } else if (status.type === "reconnect") {
        this.connected = true;
        this.reconnections++;
        this.#shortcut.attach();
        this.#log.info("the broker is back");
      } else if (status.type === "error") {
        this.#log.warn({ cause: messageOf(status.error) }, "the broker reported an error");
      }
    }
  }
}
