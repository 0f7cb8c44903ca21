/** The chip runs ahead of its node's clock. What it does to the world waits here until that clock has caught up. */
import { EventQueue } from "../../kernel/event-queue.ts";
import type { GuestEvent } from "../../kernel/guest.ts";
import { type Ns, SECOND } from "../../kernel/time.ts";

/** Gives the event for the adapter, if there is one. */
type Effect = (nowNs: Ns) => GuestEvent | undefined;

export class Outbox {
  readonly #originNs: Ns;
  readonly #cycleNs: number;
  readonly #queue: EventQueue;
  #released: GuestEvent[] = [];
  #nowNs: Ns;

  /** Cycle 0 is at `originNs`. */
  constructor(originNs: Ns, clockHz: number) {
    this.#originNs = originNs;
    this.#nowNs = originNs;
    this.#cycleNs = SECOND / clockHz;
    this.#queue = new EventQueue(originNs);
  }

  /** Infinity if nothing waits. */
  get nextNs(): Ns {
    return this.#queue.nextAt;
  }

  timeOf(cycle: number): Ns {
    return this.#originNs + Math.floor(cycle * this.#cycleNs);
  }

  /** The first cycle that begins at this time or later. */
  cycleAt(ns: Ns): number {
    return Math.ceil((ns - this.#originNs) / this.#cycleNs);
  }

  at(cycle: number, effect: Effect): void {
    this.#queue.at(Math.max(this.#queue.now, this.timeOf(cycle)), 0, () => {
      const event = effect(this.#nowNs);
      if (event) this.#released.push(event);
    });
  }

  release(nowNs: Ns): GuestEvent[] {
    this.#nowNs = nowNs;
    this.#released = [];
    while (this.#queue.runNext(nowNs));
    return this.#released;
  }
}
