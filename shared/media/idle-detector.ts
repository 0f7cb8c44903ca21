/**
 * Gathers characters until the line has been idle for a time, as a UART's idle interrupt and its buffer do. Its timer
 * runs on the node's crystal.
 */
import type { Crystal } from "../kernel/crystal.ts";
import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { IdleTimes, Reception } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import { ReceptionBuilder } from "./reception-builder.ts";

/** Later characters are lost, and the last that was kept is marked as broken. */
const MAX_GATHERED = 4096;

/** What the timer is counting. After `discarding` it counts the whole idle time, and after `gap` the rest of it. */
type Stage = "discarding" | "gap" | "idle time";

export interface IdleLine {
  /** Asked when the idle time is up: a character that has begun to arrive keeps the line busy. */
  isReceiving(): boolean;
  onIdle(reception: Reception): void;
}

export class IdleDetector {
  readonly times: IdleTimes;
  readonly #queue: EventQueue;
  readonly #line: IdleLine;
  #crystal: Crystal;
  #gathered = new ReceptionBuilder();
  /** `#lastCharacterNs` and `#dueNs` are by the node's clock. */
  #lastCharacterNs = 0;
  #dueNs = 0;
  #stage: Stage = "idle time";
  #timer: Timer | undefined;

  constructor(queue: EventQueue, times: IdleTimes, crystal: Crystal, line: IdleLine) {
    this.times = times;
    this.#queue = queue;
    this.#crystal = crystal;
    this.#line = line;
  }

  get isIdle(): boolean {
    return this.#timer === undefined;
  }

  get hasCharacters(): boolean {
    return this.#gathered.length > 0;
  }

  /** Gives a detector in the same state, for another line. */
  copy(line: IdleLine): IdleDetector {
    const copy = new IdleDetector(this.#queue, this.times, this.#crystal, line);
    copy.#gathered = this.#gathered.copy();
    copy.#lastCharacterNs = this.#lastCharacterNs;
    copy.#dueNs = this.#dueNs;
    copy.#stage = this.#stage;
    if (!this.isIdle) copy.#setTimer();
    return copy;
  }

  /** Forgets the characters that have come, and any that come within `afterNs`. */
  restart(afterNs: Ns = 0): void {
    this.#gathered = new ReceptionBuilder();
    if (afterNs > 0) this.#wait(afterNs, "discarding");
    else this.#wait(this.times.afterNs);
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  add(reception: Reception): void {
    if (this.#stage === "discarding") return;
    const { afterNs, gapNs } = this.times;
    const gathered = this.#gathered;
    const nowNs = this.#nowNs;
    if (gapNs !== undefined && this.hasCharacters && nowNs - this.#lastCharacterNs > gapNs) gathered.markGap();
    if (gathered.length < MAX_GATHERED) gathered.add(reception);
    else gathered.markLast("broken");
    this.#lastCharacterNs = nowNs;
    if (gapNs === undefined || gathered.hasGap) this.#wait(afterNs);
    else this.#wait(gapNs, "gap");
  }

  retune(crystal: Crystal): void {
    const shiftNs = crystal.localAt(this.#queue.now) - this.#nowNs;
    this.#crystal = crystal;
    this.#lastCharacterNs += shiftNs;
    this.#dueNs += shiftNs;
    if (!this.isIdle) this.#setTimer();
  }

  get #nowNs(): Ns {
    return this.#crystal.localAt(this.#queue.now);
  }

  #wait(forNs: Ns, stage: Stage = "idle time"): void {
    this.#dueNs = this.#nowNs + Math.round(forNs);
    this.#stage = stage;
    this.#setTimer();
  }

  #setTimer(): void {
    this.#timer?.cancel();
    this.#timer = this.#queue.at(this.#crystal.reaches(this.#dueNs, this.#queue.now), RANK.idle, this.#expire);
  }

  readonly #expire = (): void => {
    const { afterNs, gapNs = 0 } = this.times;
    if (this.#nowNs < this.#dueNs) {
      this.#setTimer();
    } else if (this.#stage === "discarding") {
      this.#wait(afterNs);
    } else if (this.#stage === "gap") {
      this.#wait(Math.max(0, afterNs - gapNs));
    } else if (this.#line.isReceiving()) {
      if (this.times.gapNs !== undefined && this.hasCharacters) this.#gathered.markGap();
      this.#wait(afterNs);
    } else {
      const reception = this.#gathered.build();
      this.#gathered = new ReceptionBuilder();
      this.#timer = undefined;
      this.#line.onIdle(reception);
    }
  };
}
