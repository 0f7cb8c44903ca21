import type { Run } from "../wire/run.ts";
import { Ledger } from "./ledger.ts";
import type { Store } from "./store.ts";

const BUSY_EVERY_MS = 500;
const IDLE_EVERY_MS = 5000;
const FULL_BYTES = 256 * 1024;

/** The run goes on while a commit is under way, as during an election, but only this far. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;
const MAX_COMMIT_MS = 15_000;

/** Decides when to commit, and holds each confirmation back until what it confirms is stored. */
export class Committer {
  readonly ledger: Ledger;
  readonly #store: Store;
  readonly #onDone: () => void;
  readonly #confirmations: (() => void)[] = [];
  #startedAtMs = -Infinity;
  #underWay: Promise<void> | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(store: Store, onDone: () => void) {
    this.ledger = new Ledger(store.resumed?.position);
    this.#store = store;
    this.#onDone = onDone;
  }

  /** The clock must hold until the store catches up. */
  get behind(): boolean {
    const late = performance.now() - this.#startedAtMs > MAX_COMMIT_MS;
    return this.#underWay !== undefined && (late || this.ledger.bytes > MAX_BACKLOG_BYTES);
  }

  afterCommit(confirm: () => void): void {
    this.#confirmations.push(confirm);
  }

  /** Call it between instants. Throws what an earlier commit failed with. */
  commitIfDue(run: Run): void {
    if (this.#failure) throw this.#failure.error;
    const { bytes } = this.ledger;
    const stale = performance.now() - this.#startedAtMs > (bytes > 0 ? BUSY_EVERY_MS : IDLE_EVERY_MS);
    if (!this.#underWay && (stale || bytes > FULL_BYTES || this.#confirmations.length > 0)) this.#begin(run);
  }

  async commitAll(run: Run): Promise<void> {
    await this.#underWay;
    if (!this.#failure) this.#begin(run);
    await this.#underWay;
    if (this.#failure) throw this.#failure.error;
  }

  #begin(run: Run): void {
    const confirmations = this.#confirmations.splice(0);
    this.#startedAtMs = performance.now();
    this.#underWay = this.#store
      .commit(this.ledger.take(run, this.#store.wantsBase))
      .then(() => {
        for (const confirm of confirmations) confirm();
      })
      .catch((error: unknown) => {
        this.#failure = { error };
      })
      .finally(() => {
        this.#underWay = undefined;
        this.#onDone();
      });
  }
}
