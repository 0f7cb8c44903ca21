import type { Commit } from "./commit.ts";
import { History } from "./history.ts";
import type { Snapshot } from "./snapshot.ts";
import type { Store } from "./store.ts";

const TRACE_CHARACTERS_KEPT = 16 * 1024 * 1024;

/** For a lab in one process, or on a broker without JetStream: it can be saved, but not restarted. */
export class MemoryStore implements Store {
  readonly resumed = undefined;
  readonly #history: History;

  constructor(traceLimit = TRACE_CHARACTERS_KEPT) {
    this.#history = new History(traceLimit);
  }

  get wantsBase(): boolean {
    return this.#history.empty;
  }

  async commit(commit: Commit): Promise<void> {
    this.#history.addCommit(commit);
  }

  async snapshot(): Promise<Snapshot> {
    return this.#history.snapshot();
  }
}
