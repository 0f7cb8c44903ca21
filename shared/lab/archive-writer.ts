import { encodeJson } from "../broker/json.ts";
import type { StreamLog } from "../broker/stream-log.ts";
import { type Archive, COMMIT_FORMAT } from "./commit.ts";

/** Beyond this, our copies of the oldest entries are dropped. */
const MAX_HELD_BYTES = 64 * 1024 * 1024;

interface Held {
  readonly data: Uint8Array;
  /** Where it ends in the stream; Infinity until it is there. */
  sequence: number;
}

function hold(held: Held[], newest: Held): void {
  let excess = held.reduce((bytes, { data }) => bytes + data.length, -MAX_HELD_BYTES);
  while (excess > 0) excess -= held.shift()?.data.length ?? excess;
  held.push(newest);
}

/** Writes a run's archive and keeps a copy, so that it can write again whatever the broker loses. */
export class ArchiveWriter {
  readonly #log: StreamLog;
  #held: Held[] = [];
  #losses = 0;

  constructor(log: StreamLog) {
    this.#log = log;
  }

  /** Copies what earlier wire services archived. `reader` is the same stream, with a position of its own. */
  async inherit(reader: StreamLog): Promise<void> {
    const end = this.#log.lastSequence;
    const inherited: Held[] = [];
    for await (const entry of reader.read((await reader.open()).firstSequence)) {
      if (entry && entry.sequence <= end) hold(inherited, { ...entry });
    }
    if (this.#losses === 0) this.#held = [...inherited, ...this.#held];
  }

  add({ firstEntry, journal, chunks }: Archive): void {
    if (journal.length + chunks.length === 0) return;
    hold(this.#held, { data: encodeJson({ format: COMMIT_FORMAT, firstEntry, journal, chunks }), sequence: Infinity });
  }

  /** Gives whether the broker has lost any. */
  async reopen(replicas: number): Promise<boolean> {
    if (!(await this.#log.reopen(replicas))) return false;
    this.#losses++;
    for (const held of this.#held) if (held.sequence > this.#log.lastSequence) held.sequence = Infinity;
    return true;
  }

  async flush(): Promise<void> {
    if (this.#held.at(-1)?.sequence !== Infinity) return;
    for (const held of this.#held.filter(({ sequence }) => sequence === Infinity)) {
      await this.#log.append(held.data);
      held.sequence = this.#log.lastSequence;
    }
  }
}
