/**
 * The task that writes a service's records to bubble memory, while the service goes on. A record is named from the
 * date and time of its snapshot (documented), and waits in RAM for its turn (ours).
 */
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { NEW_RECORDS, UPLOADED_RECORDS } from "../application.ts";
import { formatDateTime } from "../calendar.ts";
import { attempt, type Job, spawn } from "../job.ts";
import { Alarm } from "./alarm.ts";
import type { Bubble } from "./bubble.ts";
import type { Processor } from "./processor.ts";

const MAX_WAITING = 8;
const RETRY_NS = 6 * SECOND;

interface RecorderParts {
  readonly env: Pick<NodeEnv, "note">;
  readonly processor: Processor;
  readonly bubble: Bubble;
}

export class Recorder {
  readonly #parts: RecorderParts;
  readonly #onChange: () => void;
  readonly #retry: Alarm;
  /** The first is being written. */
  readonly #waiting: { readonly name: string; readonly bytes: Uint8Array }[] = [];
  #failure: string | undefined;
  #isAbandoned = false;

  /** `onChange` is called after each try at a write. */
  constructor(parts: RecorderParts, onChange: () => void) {
    this.#parts = parts;
    this.#onChange = onChange;
    this.#retry = new Alarm(parts.processor);
  }

  get isBusy(): boolean {
    return this.#waiting.length > 0;
  }

  /** Why the service must not go on, if it must not. */
  get obstacle(): string | undefined {
    return this.#failure ?? (this.#waiting.length >= MAX_WAITING ? "the bubble memory is too slow" : undefined);
  }

  add(seconds: number, bytes: Uint8Array): void {
    if (this.#waiting.push({ name: this.#unusedName(seconds), bytes }) === 1) spawn(this.#writeAll());
  }

  /** From now on, the first write that fails is the last. */
  abandon(): void {
    this.#isAbandoned = true;
    this.#retry.ring();
  }

  *#writeAll(): Job {
    const { env, bubble } = this.#parts;
    for (let record = this.#waiting[0]; record; record = this.#waiting[0]) {
      const { name, bytes } = record;
      const refusal = yield* attempt(bubble.write(NEW_RECORDS + name, bytes));
      this.#failure = refusal?.message;
      if (!refusal) {
        env.note("record-made", { name, bytes: bytes.length });
        this.#waiting.shift();
      } else if (this.#isAbandoned) {
        for (const lost of this.#waiting.splice(0)) env.note("record-lost", { name: lost.name });
      }
      // `onChange` may add a record, and one that is added to an empty queue starts a writer of its own.
      const isDone = !this.isBusy;
      this.#onChange();
      if (isDone) return;
      if (refusal) yield* this.#retry.sleep(RETRY_NS);
    }
  }

  /** Two snapshots in one second, or a clock that was set back, would repeat a name. The next free second serves. */
  #unusedName(fromSeconds: number): string {
    for (let seconds = fromSeconds; ; seconds++) {
      const name = formatDateTime(seconds).replace(/[-:]/g, "").replace(" ", "-");
      const isFree = (folder: string) => this.#parts.bubble.size(folder + name) === undefined;
      const isWaiting = this.#waiting.some((record) => record.name === name);
      if (isFree(NEW_RECORDS) && isFree(UPLOADED_RECORDS) && !isWaiting) return name;
    }
  }
}
