import TinyQueue from "tinyqueue";
import { assert } from "./assert.ts";
import type { Ns } from "./time.ts";

/** Orders the events of one instant. Within a rank, the first scheduled goes first. */
export const RANK = {
  /** Signals arrive before a time-out of the same instant can miss them. */
  medium: 0,
  faultEnd: 1,
  /** A fault scripted for time zero is in place before any node starts. */
  openingFault: 2,
  power: 3,
  /** The index of the script's entry is added to this rank. */
  script: 4,
  /** A port's idle timer fires after any character or command of the same instant. */
  idle: 1e6 - 1,
  /** The node's index is added to this rank. */
  wake: 1e6,
  check: 1e9,
} as const;

/** Something that is due later, and can be called off. */
export interface Timer {
  cancel(): void;
}

class Scheduled implements Timer {
  readonly t: Ns;
  readonly rank: number;
  readonly sequence: number;
  action: (() => void) | undefined;

  constructor(t: Ns, rank: number, sequence: number, action: () => void) {
    this.t = t;
    this.rank = rank;
    this.sequence = sequence;
    this.action = action;
  }

  cancel(): void {
    this.action = undefined;
  }
}

const inOrder = (a: Scheduled, b: Scheduled) => a.t - b.t || a.rank - b.rank || a.sequence - b.sequence;

/** A clock that jumps from event to event. */
export class EventQueue {
  now: Ns;
  #sequence = 0;
  readonly #heap = new TinyQueue<Scheduled>([], inOrder);

  constructor(startNs: Ns = 0) {
    this.now = startNs;
  }

  at(t: Ns, rank: number, action: () => void): Timer {
    assert(t >= this.now && Number.isInteger(t), "an event must be at a whole, future nanosecond");
    const event = new Scheduled(t, rank, this.#sequence++, action);
    this.#heap.push(event);
    return event;
  }

  /** Infinity when nothing is scheduled. */
  get nextAt(): Ns {
    for (let next = this.#heap.peek(); next; next = this.#heap.peek()) {
      if (next.action) return next.t;
      this.#heap.pop();
    }
    return Infinity;
  }

  /** What `nextAt` would be without that timer. */
  nextAtWithout(timer: Timer | undefined): Ns {
    const { nextAt } = this;
    const first = this.#heap.peek();
    if (!first || first !== timer) return nextAt;
    this.#heap.pop();
    const secondAt = this.nextAt;
    this.#heap.push(first);
    return secondAt;
  }

  /** Runs the next event if it is due by `limit`. */
  runNext(limit: Ns): boolean {
    const event = this.nextAt <= limit ? this.#heap.pop() : undefined;
    if (!event) return false;
    this.now = event.t;
    event.action?.();
    return true;
  }
}
