import { MILLISECOND, type Ns } from "../kernel/time.ts";

/** Virtual seconds to a real one. */
export type Speed = number | "max";

/** Ties virtual time to the wall clock. It decides only when events run, never what they are. */
export class Pacer {
  #speed: Speed;
  #anchor = { wallMs: performance.now(), virtualNs: 0 };

  constructor(speed: Speed) {
    this.#speed = speed;
  }

  get speed(): Speed {
    return this.#speed;
  }

  /** Takes this instant as on time, forgiving any lag. */
  anchor(virtualNs: Ns, speed = this.#speed): void {
    this.#speed = speed;
    this.#anchor = { wallMs: performance.now(), virtualNs };
  }

  /** Where the virtual clock should be now; Infinity at full speed. */
  get dueNs(): Ns {
    if (this.#speed === "max") return Infinity;
    return this.#anchor.virtualNs + Math.floor((performance.now() - this.#anchor.wallMs) * MILLISECOND * this.#speed);
  }

  /** Real milliseconds until a virtual time is due; negative once it is overdue. */
  msUntil(virtualNs: Ns): number {
    if (virtualNs === Infinity) return Infinity;
    return this.#speed === "max" ? 0 : (virtualNs - this.dueNs) / MILLISECOND / this.#speed;
  }
}
