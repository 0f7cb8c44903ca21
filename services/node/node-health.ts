const FIRST_BACK_OFF_MS = 1000;
const LONGEST_BACK_OFF_MS = 30_000;

/**
 * A node has recovered once it has run for this many heartbeats. Real time would not do, since it also passes while a
 * program's turn blocks the process.
 */
const BEATS_TO_RECOVER = 5;

/** Why a node is unwell, and when it may be tried again. It reads no clock. */
export class NodeHealth {
  /** This stays set through the next try, so that a node which fails each time never looks well in between. */
  failure: string | undefined;
  #backOffMs = 0;
  #retryAtMs = -Infinity;
  #beatsToRecover = Infinity;

  fail(cause: string): void {
    this.failure = cause;
    this.#beatsToRecover = Infinity;
  }

  /** Gives the time to wait before the next try. It doubles with each failure that comes soon after a try. */
  backOff(nowMs: number): number {
    const isRepeat = nowMs - this.#retryAtMs < LONGEST_BACK_OFF_MS;
    this.#backOffMs = isRepeat ? Math.min(2 * this.#backOffMs, LONGEST_BACK_OFF_MS) : FIRST_BACK_OFF_MS;
    this.#retryAtMs = nowMs + this.#backOffMs;
    return this.#backOffMs;
  }

  mayRetry(nowMs: number): boolean {
    return nowMs >= this.#retryAtMs;
  }

  poweredOn(): void {
    if (this.failure !== undefined) this.#beatsToRecover = BEATS_TO_RECOVER;
  }

  /** Gives true if the node has recovered with this heartbeat. */
  beat(): boolean {
    if (--this.#beatsToRecover !== 0) return false;
    this.failure = undefined;
    return true;
  }
}
