const FIRST_BACK_OFF_MS = 1000;
const LONGEST_BACK_OFF_MS = 30_000;

/** Counted in heartbeats, which stand still while a program takes its turn. */
const BEATS_TO_RECOVER = 5;

/** Why a node is unwell, and when it may be tried again. It reads no clock. */
export class NodeHealth {
  /** It stays through the next try, so that a node which fails each time never looks well in between. */
  failure: string | undefined;
  #backOffMs = 0;
  #retryAtMs = -Infinity;
  #beatsToRecover = Infinity;

  fail(cause: string): void {
    this.failure = cause;
    this.#beatsToRecover = Infinity;
  }

  /** Gives the wait, which doubles with each failure that soon follows a try. */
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
