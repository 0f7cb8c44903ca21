import { randomUUID } from "node:crypto";
import type { Hello, Verdict } from "../../shared/broker/messages.ts";

/** This is six heartbeats, and lets a network go on within 3 s of losing a node. */
const DEAD_AFTER_MS = 2400;

/** A second process is refused once the holder has sent this many heartbeats since it appeared. */
const HEARTBEATS_BEFORE_REFUSAL = 3;
const MAX_CONTENDERS = 64;

interface Holder {
  readonly instance: string;
  readonly lease: string;
  /** The process has sent its lease back in a heartbeat, so it is ready for steps. */
  confirmed: boolean;
  heartbeats: number;
}

/** Which process, if any, hosts one node. It reads no clock: its owner reports how long the node has been silent. */
export class NodeLease {
  /** The last holder has gone, and the run has not yet admitted its successor. */
  lost = false;
  /** What its process last said is wrong with it. */
  failure: string | undefined;
  #holder: Holder | undefined;
  #silenceMs = 0;
  /** By instance: the holder's count of heartbeats when the newcomer first spoke. */
  readonly #contenders = new Map<string, number>();

  readonly #deadAfterMs: number;

  constructor(deadAfterMs = DEAD_AFTER_MS) {
    this.#deadAfterMs = deadAfterMs;
  }

  /** The current lease, once its holder has confirmed it. */
  get id(): string | undefined {
    return this.#holder?.confirmed ? this.#holder.lease : undefined;
  }

  hello({ instance, lease, leaving, failure, retry }: Hello): Verdict | undefined {
    if (leaving) {
      if (instance === this.#holder?.instance) this.revoke();
      return undefined;
    }
    if (retry && lease !== undefined && lease === this.id) this.revoke();
    this.#holder ??= { instance, lease: randomUUID(), confirmed: false, heartbeats: 0 };
    const holder = this.#holder;
    if (instance !== holder.instance) return this.#contend(instance, holder);
    this.failure = failure;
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
  extendGrace(graceMs: number): void {
    this.#silenceMs = Math.min(this.#silenceMs, -graceMs);
  }

  /** Adds time during which the broker was reachable. Gives true if the lease has now expired. */
  countSilence(elapsedMs: number): boolean {
    this.#silenceMs += elapsedMs;
    if (this.#silenceMs < this.#deadAfterMs || (this.lost && !this.#holder)) return false;
    this.revoke();
    return true;
  }

  revoke(failure?: string): void {
    this.failure = failure;
    this.lost = true;
    this.#holder = undefined;
    this.#silenceMs = 0;
    this.#contenders.clear();
  }

  /**
   * A newcomer may be the holder's own replacement, so it is refused only once the holder has shown that it still
   * lives.
   */
  #contend(instance: string, holder: Holder): Verdict | undefined {
    if (this.#contenders.size >= MAX_CONTENDERS) this.#contenders.clear();
    const since = this.#contenders.get(instance) ?? holder.heartbeats;
    this.#contenders.set(instance, since);
    if (holder.heartbeats - since < HEARTBEATS_BEFORE_REFUSAL) return undefined;
    return { type: "refused", instance, reason: "another process already runs under that name" };
  }
}
