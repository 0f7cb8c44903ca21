import type { Run } from "../engine/run.ts";
import { MINUTE, type Ns } from "../kernel/time.ts";
import type { StepReport } from "./control.ts";

/** How far a step looks for a frame. */
const LONGEST_STEP_NS = MINUTE;

/** One step of a paused network: for a time, or else through its next frame. */
export class Stepping {
  readonly #run: Run;
  readonly #forNs: Ns | undefined;
  readonly #fromNs: Ns;
  readonly #framesBefore: number;
  readonly #toNs: Ns;

  constructor(run: Run, forNs: Ns | undefined) {
    this.#run = run;
    this.#forNs = forNs;
    this.#fromNs = run.now;
    this.#framesBefore = run.tally.frames;
    this.#toNs = Math.min(run.now + (forNs ?? LONGEST_STEP_NS), run.scenario.durationNs);
  }

  get report(): StepReport {
    const stoppedBy = this.#stoppedBy;
    return { ...(stoppedBy && { stoppedBy }), elapsedNs: this.#run.now - this.#fromNs, frames: this.#frames };
  }

  /** Goes on until the step is done, or until `shouldStop` asks for a break. */
  async advance(shouldStop: () => boolean): Promise<void> {
    while (!this.#stoppedBy && !shouldStop()) await this.#run.advance(Math.min(this.#run.nextAt, this.#toNs));
  }

  get #frames(): number {
    return this.#run.tally.frames - this.#framesBefore;
  }

  get #stoppedBy(): StepReport["stoppedBy"] {
    const { now, scenario } = this.#run;
    if (now >= scenario.durationNs) return "end";
    if (this.#forNs !== undefined) return now >= this.#toNs ? "time" : undefined;
    if (this.#frames > 0) return "frame";
    return now >= this.#toNs ? "limit" : undefined;
  }
}
