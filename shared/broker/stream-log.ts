/**
 * A JetStream stream as an append-only log with one writer. Each message is written only on top of
 * the one that its writer last saw, so a writer that has been replaced can add nothing.
 */
import { randomUUID } from "node:crypto";
import type { JetStreamManager, StoredMsg, StreamState } from "@nats-io/jetstream";
import { headers as createHeaders } from "@nats-io/transport-node";
import { InputError, messageOf } from "../kernel/errors.ts";
import { isMissingStream, lacksServers } from "./errors.ts";
import { CALL_LIMIT_MS, type RetryingJetStream, StreamChanged } from "./jetstream.ts";
import { Joiner, type Part, split } from "./parts.ts";

const WRITER_HEADER = "Multidrop-Writer";
const NOTE_HEADER = "Multidrop-Note";
const READS_AT_ONCE = 8;

export interface LogEntry {
  readonly data: Uint8Array;
  /** The sequence number of the entry's last part. */
  readonly sequence: number;
}

export class StreamLog {
  #lastSequence = 0;
  /**
   * When the broker stored the last message that `open` found. A later message from another writer means that we have
   * been replaced.
   */
  #inheritedUntilMs = 0;
  readonly #jetStream: RetryingJetStream;
  readonly #name: string;
  readonly #subject: string;
  readonly #writer = randomUUID();
  /** Makes each message's id new, even where a sequence number is used again. */
  #appends = 0;

  constructor(jetStream: RetryingJetStream, name: string, subject: string) {
    this.#jetStream = jetStream;
    this.#name = name;
    this.#subject = subject;
  }

  /** The sequence number of the last message, as far as this process knows. */
  get lastSequence(): number {
    return this.#lastSequence;
  }

  async create(replicas: number): Promise<void> {
    if ((await this.#jetStream.streamsOn(this.#subject)).includes(this.#name)) return;
    const config = { name: this.#name, subjects: [this.#subject], num_replicas: replicas };
    // If the address lists that many servers, the missing ones have only yet to start.
    const expected = replicas <= this.#jetStream.broker.serverCount;
    await this.#jetStream.call(({ streams }) =>
      streams.add(config).catch((error: unknown) => {
        throw expected && lacksServers(error) ? new Error(messageOf(error)) : error;
      }),
    );
  }

  /** Finds the end of the log. Gives where it now begins, and the note on its last message. */
  async open(): Promise<{ firstSequence: number; note: string }> {
    const { state, last } = await this.#end();
    this.#lastSequence = state.last_seq;
    this.#inheritedUntilMs = last?.time.getTime() ?? 0;
    return { firstSequence: Math.max(1, state.first_seq), note: last?.header.get(NOTE_HEADER) ?? "" };
  }

  /** The writer calls this when the broker may have lost messages or the whole stream. Gives whether it has. */
  async reopen(replicas: number): Promise<boolean> {
    await this.create(replicas);
    const { state, last } = await this.#end();
    const writer = last?.header.get(WRITER_HEADER);
    if (last && writer && writer !== this.#writer && last.time.getTime() > this.#inheritedUntilMs)
      throw this.#takenOver;
    const lost = state.last_seq < this.#lastSequence;
    this.#lastSequence = state.last_seq;
    return lost;
  }

  /** Whole entries up to the end that `open` found. `undefined` stands for a part purged meanwhile. */
  async *read(fromSequence: number): AsyncGenerator<LogEntry | undefined> {
    const joiner = new Joiner();
    const end = this.#lastSequence + 1;
    for (let first = fromSequence; first < end; first += READS_AT_ONCE) {
      const batch = Array.from({ length: Math.min(READS_AT_ONCE, end - first) }, (_, index) =>
        this.#get(first + index),
      );
      for (const message of await Promise.all(batch)) {
        const data = message && joiner.add(this.#subject, { data: message.data, headers: message.header });
        if (!message) yield undefined;
        else if (data) yield { data, sequence: message.seq };
      }
    }
  }

  /**
   * Gives the sequence number of the entry's first part. If the writer dies before the last part, readers never see the
   * entry. After this throws `StreamChanged`, call `reopen`.
   */
  async append(entry: Uint8Array, note = ""): Promise<number> {
    const firstSequence = this.#lastSequence + 1;
    const maxPayload = this.#jetStream.broker.server.max_payload;
    for (const part of split(entry, maxPayload)) await this.#appendPart(part, note, maxPayload);
    return firstSequence;
  }

  async purgeBefore(seq: number): Promise<void> {
    // Asked to purge up to 1, some servers purge everything.
    if (seq <= 1) return;
    await this.#call(async (manager, retry) => {
      // They also purge everything if `seq` is past the end, as it is once a stream has lost its newest messages.
      if (retry) await this.#requireOurEnd(manager);
      await manager.streams.purge(this.#name, { seq });
    });
  }

  /** A stream that is gone already is no error, since an earlier try may have deleted it. */
  async delete(): Promise<void> {
    await this.#jetStream.call(({ streams }) =>
      streams.delete(this.#name).catch((error: unknown) => isMissingStream(error) || Promise.reject(error)),
    );
  }

  get #takenOver(): Error {
    return new InputError(`another process has taken over ${this.#name}`);
  }

  #call<T>(attempt: (manager: JetStreamManager, retry: boolean) => Promise<T>): Promise<T> {
    return this.#jetStream.call((manager, retry) =>
      attempt(manager, retry).catch((error: unknown) => {
        throw isMissingStream(error) ? new StreamChanged(`JetStream no longer has the stream ${this.#name}`) : error;
      }),
    );
  }

  async #state({ streams }: JetStreamManager): Promise<StreamState> {
    const info = await streams.info(this.#name);
    // Without a leader, any replica answers, however far behind it is.
    if (info.cluster?.name && !info.cluster.leader) throw new Error("the stream has no leader");
    return info.state;
  }

  async #end(): Promise<{ state: StreamState; last: StoredMsg | null }> {
    const state = await this.#call((manager) => this.#state(manager));
    return { state, last: state.messages > 0 ? await this.#get(state.last_seq) : null };
  }

  async #requireOurEnd(manager: JetStreamManager): Promise<void> {
    const { last_seq, first_seq } = await this.#state(manager);
    if (last_seq < this.#lastSequence || first_seq > this.#lastSequence + 1)
      throw new StreamChanged(`the stream ${this.#name} no longer ends where it did`);
  }

  #get(seq: number): Promise<StoredMsg | null> {
    return this.#call(({ streams }) => streams.getMessage(this.#name, { seq }));
  }

  async #appendPart({ data, headers = createHeaders() }: Part, note: string, maxPayload: number): Promise<void> {
    const append = this.#appends++;
    headers.set(WRITER_HEADER, this.#writer);
    if (note) headers.set(NOTE_HEADER, note);
    await this.#call(async (manager, retry) => {
      if (retry && (await this.#wasStored(manager))) return;
      if (this.#jetStream.broker.server.max_payload < maxPayload) throw new StreamChanged("max_payload has shrunk");
      const lastSequence = this.#lastSequence;
      const options = { headers, msgID: `${this.#writer} ${append} ${lastSequence}`, expect: { lastSequence } };
      await manager.jetstream().publish(this.#subject, data, { ...options, retries: 1, timeout: CALL_LIMIT_MS });
    });
    this.#lastSequence++;
  }

  /** An earlier try may have been stored, and its acknowledgement lost. A message that is from no writer is skipped. */
  async #wasStored(manager: JetStreamManager): Promise<boolean> {
    await this.#requireOurEnd(manager);
    for (; ; this.#lastSequence++) {
      const stored = await manager.streams.getMessage(this.#name, { seq: this.#lastSequence + 1 });
      const writer = stored?.header.get(WRITER_HEADER);
      if (!stored || writer === this.#writer) return stored !== null;
      if (writer) throw this.#takenOver;
    }
  }
}
