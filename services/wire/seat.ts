import { randomUUID } from "node:crypto";
import type { Hello, Verdict } from "../../shared/broker/messages.ts";

/** Six missed heartbeats. A network goes on without a node within 3 s of losing it. */
const DEAD_AFTER_MS = 2400;

/** A newcomer is refused once the holder has outlived it by this many heartbeats. */
const PROOFS_OF_LIFE = 3;
const MAX_CHALLENGERS = 64;

interface Holder {
  readonly instance: string;
  readonly lease: string;
  /** It has shown that it knows its lease. */
  confirmed: boolean;
  heartbeats: number;
}

/** Which process, if any, plays one node. It keeps no clock: silence is reported to it. */
export class Seat {
  /** The last holder went away, and the run has yet to take another in its place. */
  lost = false;
  #holder: Holder | undefined;
  #silenceMs = 0;
  /** By instance: the holder's count of heartbeats when the newcomer first spoke. */
  readonly #challengers = new Map<string, number>();

  /** Of a process that is ready for steps. */
  get lease(): string | undefined {
    return this.#holder?.confirmed ? this.#holder.lease : undefined;
  }

  hello({ instance, lease, leaving }: Hello): Verdict | undefined {
    if (leaving) {
      if (instance === this.#holder?.instance) this.vacate();
      return undefined;
    }
    this.#holder ??= { instance, lease: randomUUID(), confirmed: false, heartbeats: 0 };
    const holder = this.#holder;
    if (instance !== holder.instance) return this.#challenge(instance, holder);
    if (lease !== holder.lease) {
      if (holder.confirmed) return undefined;
      this.heard();
      return { type: "admitted", instance, lease: holder.lease };
    }
    holder.confirmed = true;
    holder.heartbeats++;
    this.heard();
    return undefined;
  }

  heard(): void {
    this.#silenceMs = 0;
  }

  /** Silence counts from this far in the future, to give a process time to reach the broker. */
  allow(graceMs: number): void {
    this.#silenceMs = Math.min(this.#silenceMs, -graceMs);
  }

  /** The broker worked for this long. Gives true if that is the end of the seat's holder. */
  passed(elapsedMs: number): boolean {
    this.#silenceMs += elapsedMs;
    if (this.#silenceMs < DEAD_AFTER_MS || (this.lost && !this.#holder)) return false;
    this.vacate();
    return true;
  }

  vacate(): void {
    this.lost = true;
    this.#holder = undefined;
    this.#silenceMs = 0;
    this.#challengers.clear();
  }

  /** A quick restart looks like a second process until the first has had time to speak. */
  #challenge(instance: string, holder: Holder): Verdict | undefined {
    if (this.#challengers.size >= MAX_CHALLENGERS) this.#challengers.clear();
    const since = this.#challengers.get(instance) ?? holder.heartbeats;
    this.#challengers.set(instance, since);
    if (holder.heartbeats - since < PROOFS_OF_LIFE) return undefined;
    return { type: "refused", instance, reason: "another process already runs under that name" };
  }
}
