import type { Ns } from "./time.ts";

/** However many drifts add up, a clock goes on running forwards. */
export const MAX_DRIFT_PPM = 500_000;

/** How a node's own time follows virtual time, from one change of its rate to the next. */
export class Crystal {
  static readonly EXACT = new Crystal(0, 0, 0);
  readonly ppm: number;
  readonly #rate: number;
  readonly #virtualNs: Ns;
  readonly #localNs: Ns;

  private constructor(ppm: number, virtualNs: Ns, localNs: Ns) {
    this.ppm = ppm;
    this.#rate = 1 + ppm / 1e6;
    this.#virtualNs = virtualNs;
    this.#localNs = localNs;
  }

  /** Gives the same clock, running `ppm` fast from `virtualNs` on. */
  detuned(ppm: number, virtualNs: Ns): Crystal {
    return new Crystal(ppm, virtualNs, this.localAt(virtualNs));
  }

  localAt(virtualNs: Ns): Ns {
    return this.#localNs + Math.floor((virtualNs - this.#virtualNs) * this.#rate);
  }

  /**
   * The virtual time, from `nowNs` on, at which the clock reads `localNs`. Rounding can leave a drifting clock a
   * nanosecond short at that time, so the caller must check and ask again.
   */
  reaches(localNs: Ns, nowNs: Ns): Ns {
    if (localNs <= this.localAt(nowNs)) return nowNs;
    return Math.max(nowNs + 1, this.#virtualNs + Math.ceil((localNs - this.#localNs) / this.#rate));
  }
}
