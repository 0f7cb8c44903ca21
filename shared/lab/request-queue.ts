import { InputError } from "../kernel/errors.ts";
import type { Json } from "../kernel/json.ts";

const MAX_UNANSWERED = 1000;

/** Starts a request. It calls `answer` when it has a result, which may be many instants later. */
export type RequestTask = (answer: (value: Json) => void) => void;

/** Holds each request until the network is between instants, and its answer until that has been stored. */
export class RequestQueue {
  readonly #afterCommit: (confirm: () => void) => void;
  readonly #waiting: (() => void)[] = [];
  readonly #unanswered = new Set<(error: Error) => void>();

  constructor(afterCommit: (confirm: () => void) => void) {
    this.#afterCommit = afterCommit;
  }

  add(task: RequestTask): Promise<Json> {
    if (this.#unanswered.size >= MAX_UNANSWERED) throw new InputError("too many requests are waiting; try again");
    return new Promise((resolve, reject) => {
      const answer = (value: Json) =>
        this.#afterCommit(() => {
          this.#unanswered.delete(reject);
          resolve(value);
        });
      this.#unanswered.add(reject);
      this.#waiting.push(() => task(answer));
    });
  }

  /** The requests that have yet to start, oldest first. */
  take(): (() => void)[] {
    return this.#waiting.splice(0);
  }

  /** Those that have not started never will. */
  rejectAll(error: Error): void {
    for (const reject of this.#unanswered) reject(error);
    this.#unanswered.clear();
    this.#waiting.length = 0;
  }
}
