import type { Run } from "../engine/run.ts";
import type { Commit } from "./commit.ts";
import { CommitBuffer } from "./commit-buffer.ts";
import { waitingForJetStream } from "./control.ts";
import type { Store } from "./store.ts";

const BUSY_EVERY_MS = 500;
const IDLE_EVERY_MS = 5000;
const FULL_BYTES = 256 * 1024;

/** The run goes on during a slow commit, as in a JetStream election, until one of these limits is reached. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;
const MAX_COMMIT_MS = 15_000;

/** A commit that has taken this long is named in the status. */
const NOTABLE_COMMIT_MS = 2000;

interface Owner {
  /** A commit has ended, well or badly. */
  onDone(): void;
  pace(): Commit["pace"];
  /** The real time. */
  nowMs(): number;
}

/** Decides when to commit, and holds each confirmation back until what it confirms is stored. */
export class Committer {
  readonly buffer: CommitBuffer;
  readonly #store: Store;
  readonly #owner: Owner;
  readonly #confirmations: (() => void)[] = [];
  #stored = 0;
  #startedAtMs = -Infinity;
  #underWay: Promise<void> | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(store: Store, owner: Owner) {
    this.buffer = new CommitBuffer(store.resumed?.position);
    this.#store = store;
    this.#owner = owner;
  }

  /** How many commits this process has stored. */
  get stored(): number {
    return this.#stored;
  }

  /** A commit has taken so long that no one should wait for it any more. */
  get stalled(): boolean {
    return this.#underWayMs > MAX_COMMIT_MS;
  }

  /** The clock must hold until the store catches up. */
  get behind(): boolean {
    return this.stalled || (this.#underWay !== undefined && this.buffer.bytes > MAX_BACKLOG_BYTES);
  }

  /** What a slow commit waits for, and why. */
  get waitingFor(): string | undefined {
    if (!this.behind && this.#underWayMs < NOTABLE_COMMIT_MS) return undefined;
    return waitingForJetStream(this.#store.trouble);
  }

  get #underWayMs(): number {
    return this.#underWay ? this.#owner.nowMs() - this.#startedAtMs : 0;
  }

  afterCommit(confirm: () => void): void {
    this.#confirmations.push(confirm);
  }

  /** Call it between instants. Throws what an earlier commit failed with. */
  commitIfDue(run: Run): void {
    if (this.#failure) throw this.#failure.error;
    const { bytes } = this.buffer;
    const stale = this.#owner.nowMs() - this.#startedAtMs > (bytes > 0 ? BUSY_EVERY_MS : IDLE_EVERY_MS);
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
    this.#startedAtMs = this.#owner.nowMs();
    this.#underWay = this.#store
      .commit({ ...this.buffer.take(run, this.#store.wantsBase), pace: this.#owner.pace() })
      .then(() => {
        this.#stored++;
        for (const confirm of confirmations) confirm();
      })
      .catch((error: unknown) => {
        this.#failure = { error };
      })
      .finally(() => {
        this.#underWay = undefined;
        this.#owner.onDone();
      });
  }
}
