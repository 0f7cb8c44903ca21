/** Ends the process when a user's module holds it. A busy thread runs no timers, so another thread keeps the time. */
import { Worker } from "node:worker_threads";
import type { Watchdog } from "../kernel/watched.ts";
import { builtUrl } from "./package-root.ts";

/** Shared memory holds only numbers, so the thread is sent each caller once, and then knows it by its place. */
export interface Caller {
  readonly who: string;
  readonly limitMs: number;
}

export class ThreadWatchdog implements Watchdog {
  /** The caller that is running, counted from 1, or 0 for none; and then how often that has been set. */
  readonly #state = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
  readonly #thread: Worker;
  readonly #limitMs: number;
  readonly #places = new Map<string, number>();
  readonly #running: number[] = [];

  constructor(limitMs: number) {
    this.#limitMs = limitMs;
    const file = new URL(builtUrl("shared/process/watchdog-thread.js"));
    this.#thread = new Worker(file, { execArgv: [], workerData: this.#state });
    this.#thread.unref();
  }

  enter(who: string, limits = 1): void {
    const place = this.#places.get(who) ?? this.#places.size + 1;
    if (place > this.#places.size) {
      this.#places.set(who, place);
      this.#thread.postMessage({ who, limitMs: limits * this.#limitMs } satisfies Caller);
    }
    this.#running.push(place);
    this.#publish();
  }

  leave(): void {
    this.#running.pop();
    this.#publish();
  }

  #publish(): void {
    Atomics.store(this.#state, 0, this.#running.at(-1) ?? 0);
    Atomics.add(this.#state, 1, 1);
  }
}
