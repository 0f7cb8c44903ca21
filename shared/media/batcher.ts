import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { Reception } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import { ReceptionBuilder } from "./reception-builder.ts";

/** Holds a tap's receptions until the end of each window, as a USB adapter's latency timer does. */
export class Batcher {
  readonly windowNs: Ns;
  readonly #queue: EventQueue;
  readonly #startNs: Ns;
  readonly #keepsFrames: boolean;
  readonly #handOver: (reception: Reception) => void;
  readonly #held: Reception[] = [];
  #timer: Timer | undefined;

  /** With `keepsFrames`, receptions stay apart, as SDLC frames must. Otherwise a batch is one run of characters. */
  constructor(queue: EventQueue, windowNs: Ns, keepsFrames: boolean, handOver: (reception: Reception) => void) {
    this.#queue = queue;
    this.windowNs = windowNs;
    this.#startNs = queue.now;
    this.#keepsFrames = keepsFrames;
    this.#handOver = handOver;
  }

  add(reception: Reception): void {
    const { now } = this.#queue;
    this.#held.push(reception);
    this.#timer ??= this.#queue.at(now + this.windowNs - ((now - this.#startNs) % this.windowNs), RANK.medium, () =>
      this.flush(),
    );
  }

  flush(): void {
    const held = this.discard();
    for (const reception of this.#keepsFrames || held.length < 2 ? held : [joined(held)]) this.#handOver(reception);
  }

  discard(): Reception[] {
    this.#timer?.cancel();
    this.#timer = undefined;
    return this.#held.splice(0);
  }
}

function joined(parts: readonly Reception[]): Reception {
  const whole = new ReceptionBuilder();
  for (const part of parts) whole.add(part);
  return whole.build();
}
