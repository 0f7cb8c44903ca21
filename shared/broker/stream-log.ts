/**
 * A JetStream stream as an append-only log with one writer. Each message is written only on top of
 * the one that its writer last saw, so a writer that has been replaced can add nothing.
 */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type JetStreamManager, jetstreamManager, type StoredMsg } from "@nats-io/jetstream";
import { headers as createHeaders } from "@nats-io/transport-node";
import { InputError, messageOf, UnreachableError } from "../kernel/errors.ts";
import type { Log } from "../process/log.ts";
import type { Broker } from "./connection.ts";
import { Joiner, type Part, split } from "./parts.ts";

const WRITER_HEADER = "Multidrop-Writer";
const NOTE_HEADER = "Multidrop-Note";
const CALL_LIMIT_MS = 2000;
const RETRY_MS = 200;
const LOG_EVERY_MS = 10_000;
const READS_AT_ONCE = 8;

/** JetStream, with every call repeated through restarts and elections until `giveUp` aborts. */
export class PatientJetStream {
  readonly #manager: Promise<JetStreamManager>;
  readonly #broker: Broker;
  readonly #log: Log;
  readonly #giveUp: AbortSignal;

  constructor(broker: Broker, log: Log, giveUp: AbortSignal) {
    this.#manager = jetstreamManager(broker.connection, { checkAPI: false, timeout: CALL_LIMIT_MS });
    this.#broker = broker;
    this.#log = log;
    this.#giveUp = giveUp;
  }

  async call<T>(attempt: (manager: JetStreamManager, retry: boolean) => Promise<T>): Promise<T> {
    for (let loggedAtMs = -Infinity, retry = false; ; retry = true) {
      try {
        if (!this.#broker.connected) throw new Error("the broker is away");
        return await attempt(await this.#manager, retry);
      } catch (error) {
        if (error instanceof InputError) throw error;
        if (this.#giveUp.aborted || this.#broker.connection.isClosed()) {
          throw new UnreachableError(`JetStream at ${this.#broker.address} does not answer: ${messageOf(error)}`);
        }
        if (performance.now() - loggedAtMs > LOG_EVERY_MS) {
          loggedAtMs = performance.now();
          this.#log.warn({ cause: messageOf(error) }, "waiting for JetStream");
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
}

export class StreamLog {
  /** Of the last message, as far as this process knows. */
  #lastSequence = 0;
  readonly #jetStream: PatientJetStream;
  readonly #name: string;
  readonly #subject: string;
  readonly #writer = randomUUID();

  constructor(jetStream: PatientJetStream, name: string, subject: string) {
    this.#jetStream = jetStream;
    this.#name = name;
    this.#subject = subject;
  }

  async create(replicas: number): Promise<void> {
    if ((await this.#jetStream.streamsOn(this.#subject)).includes(this.#name)) return;
    const config = { name: this.#name, subjects: [this.#subject], num_replicas: replicas };
    await this.#jetStream.call(({ streams }) => streams.add(config));
  }

  /** Finds the end of the log. Gives where it now begins, and the note on its last message. */
  async open(): Promise<{ firstSequence: number; note: string }> {
    const state = await this.#jetStream.call(async ({ streams }) => {
      const info = await streams.info(this.#name);
      // Without a leader, any replica answers, however far behind it is.
      if (info.cluster?.name && !info.cluster.leader) throw new Error("the stream has no leader");
      return info.state;
    });
    this.#lastSequence = state.last_seq;
    const last = state.messages > 0 ? await this.#get(state.last_seq) : null;
    return { firstSequence: Math.max(1, state.first_seq), note: last?.header.get(NOTE_HEADER) ?? "" };
  }

  /** Whole entries up to the end that `open` found. `undefined` stands for a part purged meanwhile. */
  async *read(fromSequence: number): AsyncGenerator<Uint8Array | undefined> {
    const joiner = new Joiner();
    const end = this.#lastSequence + 1;
    for (let first = fromSequence; first < end; first += READS_AT_ONCE) {
      const batch = Array.from({ length: Math.min(READS_AT_ONCE, end - first) }, (_, index) =>
        this.#get(first + index),
      );
      for (const message of await Promise.all(batch)) {
        const whole = message && joiner.add(this.#subject, { data: message.data, headers: message.header });
        if (!message || whole) yield whole ?? undefined;
      }
    }
  }

  /** Gives where the entry begins. One whose writer dies before its last part is never read. */
  async append(entry: Uint8Array, note = ""): Promise<number> {
    const firstSequence = this.#lastSequence + 1;
    for (const part of split(entry)) await this.#appendPart(part, note);
    return firstSequence;
  }

  async purgeBefore(seq: number): Promise<void> {
    // Asked to purge up to 1, some servers purge everything.
    if (seq > 1) await this.#jetStream.call(({ streams }) => streams.purge(this.#name, { seq }));
  }

  #get(seq: number): Promise<StoredMsg | null> {
    return this.#jetStream.call(({ streams }) => streams.getMessage(this.#name, { seq }));
  }

  async #appendPart({ data, headers = createHeaders() }: Part, note: string): Promise<void> {
    headers.set(WRITER_HEADER, this.#writer);
    if (note) headers.set(NOTE_HEADER, note);
    await this.#jetStream.call(async (manager, retry) => {
      if (retry && (await this.#wasStored(manager))) return;
      const lastSequence = this.#lastSequence;
      const options = { headers, msgID: `${this.#writer} ${lastSequence}`, expect: { lastSequence }, retries: 1 };
      await manager.jetstream().publish(this.#subject, data, { ...options, timeout: CALL_LIMIT_MS });
    });
    this.#lastSequence++;
  }

  /** An earlier try may have been stored with its acknowledgement lost. A stray message is passed over. */
  async #wasStored({ streams }: JetStreamManager): Promise<boolean> {
    for (; ; this.#lastSequence++) {
      const stored = await streams.getMessage(this.#name, { seq: this.#lastSequence + 1 });
      const writer = stored?.header.get(WRITER_HEADER);
      if (!stored || writer === this.#writer) return stored !== null;
      if (writer) throw new InputError(`another process has taken over ${this.#name}`);
    }
  }
}
