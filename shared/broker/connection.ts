import { createInbox, type Msg } from "@nats-io/transport-node";
import type * as z from "zod";
import type { Log } from "../process/log.ts";
import { settlesWithin } from "../process/within.ts";
import { decodeJson, encodeJson } from "./json.ts";
import { Joiner, split } from "./parts.ts";
import { type BrokerOptions, Reconnector } from "./reconnector.ts";

const NO_RESPONDERS = 503;
const MALFORMED_LOGS_A_SECOND = 50;
const ANNOUNCE_WITHIN_MS = 10;

type Envelope = Pick<Msg, "subject" | "reply">;

/** Carries JSON messages of any size over a lasting connection, and checks each that arrives against its schema. */
export class Broker extends Reconnector {
  readonly #url: string;
  readonly #options: BrokerOptions;
  #second: Promise<Broker> | undefined;
  readonly #announcements: { readonly subject: string; readonly message: object }[] = [];
  #malformed = { second: 0, count: 0 };

  static async connect(url: string, options: BrokerOptions): Promise<Broker> {
    const broker = new Broker(url, options);
    await broker.open();
    return broker;
  }

  private constructor(url: string, options: BrokerOptions) {
    super(url, options);
    this.#url = url;
    this.#options = options;
  }

  /** A second connection with the same address and account. It is made once, and is closed with this one. */
  second(giveUp?: AbortSignal): Promise<Broker> {
    const retryUntil = giveUp && AbortSignal.any([giveUp, this.over]);
    const options = { ...this.#options, name: `${this.#options.name} store`, retryUntil };
    this.#second ??= Broker.connect(this.#url, options).catch((error: unknown) => {
      this.#second = undefined;
      throw error;
    });
    return this.#second;
  }

  get hasJetStream(): boolean {
    return this.server.jetstream === true;
  }

  /** Names the broker and what is wrong with it, in words that follow "waiting for". */
  get outage(): string {
    return `the broker at ${this.address} (${this.connected ? "it does not answer" : this.cause})`;
  }

  /** A message that is published while the connection is down is dropped. */
  publish(subject: string, message: unknown): void {
    this.publishBytes(subject, encodeJson(message));
  }

  publishBytes(subject: string, bytes: Uint8Array, reply?: string): void {
    if (!this.connected) return;
    for (const { data, headers } of split(bytes, this.server.max_payload))
      this.connection.publish(subject, data, { headers, reply });
  }

  /** Publishes for watchers, in order and a batch at a time, so that no step waits behind it. */
  announce(subject: string, message: object): void {
    if (this.#announcements.push({ subject, message }) > 1) return;
    setTimeout(() => this.#publishAnnouncements(), ANNOUNCE_WITHIN_MS);
  }

  #publishAnnouncements(): void {
    for (const { subject, message } of this.#announcements.splice(0)) this.publish(subject, message);
  }

  /** Returns a function that ends the subscription. */
  subscribe<T>(subject: string, schema: z.ZodType<T>, onMessage: (message: T, envelope: Envelope) => void): () => void {
    const joiner = new Joiner();
    return this.listen(subject, (raw) => {
      const whole = joiner.add(raw.subject, raw);
      const message = whole && this.#parse(raw.subject, whole, schema);
      if (message !== undefined) onMessage(message, raw);
    });
  }

  /** Gives the reply, or `undefined` if no one listens or once `giveUp` aborts. */
  async request<T>(
    subject: string,
    message: object,
    schema: z.ZodType<T>,
    giveUp: AbortSignal,
  ): Promise<T | undefined> {
    const inbox = createInbox();
    const joiner = new Joiner();
    const answer = await new Promise<T | undefined>((resolve) => {
      const settle = (reply?: T) => {
        unsubscribe();
        for (const signal of [giveUp, this.over]) signal.removeEventListener("abort", abandon);
        resolve(reply);
      };
      const abandon = () => settle();
      const unsubscribe = this.listen(inbox, (raw) => {
        if (raw.headers?.code === NO_RESPONDERS) return settle();
        const whole = joiner.add(inbox, raw);
        if (whole) settle(this.#parse(subject, whole, schema));
      });
      for (const signal of [giveUp, this.over]) signal.addEventListener("abort", abandon);
      if (this.connected && !giveUp.aborted && !this.failed.aborted)
        this.publishBytes(subject, encodeJson(message), inbox);
      else settle();
    });
    this.failed.throwIfAborted();
    return answer;
  }

  /** A malformed message is logged and gives `undefined`. */
  #parse<T>(subject: string, bytes: Uint8Array, schema: z.ZodType<T>): T | undefined {
    const parsed = schema.safeParse(decodeJson(bytes));
    const issue = parsed.error?.issues[0];
    if (issue) this.dropped(subject, `${issue.path.join(".") || "message"}: ${issue.message}`);
    return parsed.data;
  }

  /** Logs a message that was dropped, up to a limit, so that a flood of bad messages does not flood the log. */
  dropped(subject: string, problem: string): void {
    const second = Math.floor(performance.now() / 1000);
    this.#malformed = { second, count: second === this.#malformed.second ? this.#malformed.count + 1 : 1 };
    if (this.#malformed.count > MALFORMED_LOGS_A_SECOND) return;
    this.#options.log.warn({ subject, problem: problem.slice(0, 200) }, "dropped a malformed message");
  }

  /** Whether the broker answers in time, having taken everything published so far. */
  async answers(limitMs: number): Promise<boolean> {
    return this.connected && (await settlesWithin(this.connection.flush(), limitMs).catch(() => false));
  }

  override async close(): Promise<void> {
    this.#publishAnnouncements();
    await this.answers(1000);
    await super.close();
    const second = await this.#second?.catch(() => undefined);
    await second?.close();
  }
}

/**
 * Runs a service on a broker, waiting for the broker if need be. The service is told to stop on `stop` or on
 * a final error, which is then thrown.
 */
export async function withBroker<T>(
  url: string,
  { name, log, stop }: { name: string; log: Log; stop: AbortSignal },
  serve: (broker: Broker, stop: AbortSignal) => Promise<T>,
): Promise<T> {
  const broker = await Broker.connect(url, { name, log, retryUntil: stop });
  return serve(broker, AbortSignal.any([stop, broker.failed])).finally(async () => {
    await broker.close();
    broker.failed.throwIfAborted();
  });
}
