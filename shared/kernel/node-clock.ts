import { assert } from "./assert.ts";
import { Crystal } from "./crystal.ts";
import { EventQueue, type Timer } from "./event-queue.ts";
import type { Ns } from "./time.ts";

const MAX_TIMERS_AT_ONE_INSTANT = 100_000;

/** A node's own crystal and timers. It reads virtual time until a `drift` fault detunes it. */
export class NodeClock {
  readonly #timers: EventQueue;
  #virtualNs: Ns;
  #last: { readonly localNs: Ns; readonly action: () => void } | undefined;
  #crystal = Crystal.EXACT;

  constructor(virtualNs: Ns) {
    this.#virtualNs = virtualNs;
    this.#timers = new EventQueue(virtualNs);
  }

  get now(): Ns {
    return this.#crystal.localAt(this.#virtualNs);
  }

  get virtualNs(): Ns {
    return this.#virtualNs;
  }

  /** What the clock will read at a virtual time, unless its drift changes first. */
  readingAt(virtualNs: Ns): Ns {
    return this.#crystal.localAt(virtualNs);
  }

  moveTo(virtualNs: Ns): void {
    this.#virtualNs = virtualNs;
  }

  drift(ppm: number): void {
    this.#crystal = this.#crystal.detuned(ppm, this.#virtualNs);
  }

  after(delayNs: Ns, action: () => void): Timer {
    assert(delayNs >= 0, "a delay must be zero or more");
    return this.#timers.at(this.now + Math.round(delayNs), 0, action);
  }

  /**
   * Sets a timer that fires after all others that are due, so that its order does not depend on when it was set. There
   * is only one such timer, and each call replaces it.
   */
  lastAt(localNs: Ns, action: () => void): Timer {
    const last = { localNs, action };
    this.#last = last;
    return {
      cancel: () => {
        if (this.#last === last) this.#last = undefined;
      },
    };
  }

  fireDueTimers(): void {
    const now = this.now;
    for (let fired = 0; this.#timers.runNext(now) || this.#runLast(now); fired++) {
      assert(fired < MAX_TIMERS_AT_ONE_INSTANT, "timers keep firing without time passing");
    }
  }

  #runLast(now: Ns): boolean {
    const last = this.#last;
    if (!last || last.localNs > now) return false;
    this.#last = undefined;
    last.action();
    return true;
  }

  /** The virtual time of the next timer. */
  get wakeAt(): Ns | undefined {
    const localNs = Math.min(this.#timers.nextAt, this.#last?.localNs ?? Infinity);
    const virtualNs = this.#crystal.reaches(localNs, this.#virtualNs);
    // No run lasts so long, and no message could carry the time.
    return virtualNs > Number.MAX_SAFE_INTEGER ? undefined : virtualNs;
  }
}
