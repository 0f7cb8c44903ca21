import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Commit } from "./commit.ts";
import { History } from "./history.ts";
import type { Store } from "./store.ts";

const TRACE_CHARACTERS_KEPT = 16 * 1024 * 1024;

/** For a lab in one process, or on a broker without JetStream: it can be saved, but not restarted. */
export class MemoryStore implements Store {
  readonly resumed = undefined;
  readonly #history: History;

  constructor(scenario: Scenario, traceLimit = TRACE_CHARACTERS_KEPT) {
    this.#history = new History(scenario, traceLimit);
  }

  get wantsBase(): boolean {
    return !this.#history.checkpoint;
  }

  async commit(commit: Commit): Promise<void> {
    this.#history.addCommit(commit);
  }

  async history(): Promise<History> {
    return this.#history.copy();
  }
}
