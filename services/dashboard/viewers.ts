import { setTimeout as sleep } from "node:timers/promises";

/** A page that has not asked for this long has been closed. Even a hidden one asks more often. */
const GONE_AFTER_MS = 5000;
const CHECK_EVERY_MS = 50;
const MAX_VIEWERS = 256;

/** The open pages that still show a run as going on. A lab that closed before they saw the end would seem to have failed. */
export class Viewers {
  readonly #askedAtMs = new Map<string, number>();

  /** `knowsEnd`: all that the viewer shows has ended. */
  hear(viewer: string, knowsEnd: boolean): void {
    this.#askedAtMs.delete(viewer);
    if (!knowsEnd) this.#askedAtMs.set(viewer, performance.now());
    const [oldest = ""] = this.#askedAtMs.keys();
    if (this.#askedAtMs.size > MAX_VIEWERS) this.#askedAtMs.delete(oldest);
  }

  /** For when every run has ended. With no page open, it does not wait. */
  async untilAllKnow(stop: AbortSignal): Promise<void> {
    const beganAtMs = performance.now();
    const isAwaited = (askedAtMs: number) => performance.now() - Math.min(askedAtMs, beganAtMs) < GONE_AFTER_MS;
    while (!stop.aborted && [...this.#askedAtMs.values()].some(isAwaited)) await sleep(CHECK_EVERY_MS);
  }
}
