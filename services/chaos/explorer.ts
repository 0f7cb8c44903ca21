/** The two jobs of a campaign, running a seed and shrinking a failure. Each gives the same wherever it is done. */
import { z } from "zod";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { FrameEvent } from "../../shared/kernel/trace.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { Catalogue } from "./coverage.ts";
import { type Draft, Drafts } from "./drafts.ts";
import { Evidence, type ExplainedFrame } from "./evidence.ts";
import { Shrinker } from "./shrink.ts";
import { type Failure, failureSchema, HANG, NO_RECOVERY, type TrialOptions, trial } from "./trial.ts";

/** Each run that still hangs costs the whole time limit. */
const MAX_RUNS_FOR_A_HANG = 30;
const HANG_MS_WHILE_SHRINKING = 1000;

export const seedResultSchema = z.object({
  seed: z.number(),
  failures: z.array(failureSchema),
  /** Numbers from the `Catalogue`. */
  reached: z.array(z.int()),
});

export type SeedResult = z.output<typeof seedResultSchema>;

export interface ShrinkJob {
  readonly seed: number;
  readonly failure: Failure;
  /** How many runs it may spend. */
  readonly runs: number;
}

export interface Example {
  readonly seed: number;
  readonly failure: Failure;
  readonly document: JsonObject;
  readonly frames: readonly ExplainedFrame[];
}

/** Somewhere that jobs get done: this thread, a pool of threads, or other machines. */
export interface Crew {
  /** How many jobs it is worth having under way. */
  readonly capacity: number;
  runSeed(seed: number): Promise<SeedResult>;
  shrink(job: ShrinkJob): Promise<Example>;
}

export class Explorer {
  readonly #drafts: Drafts;
  readonly #catalogue: Catalogue;
  readonly #hangMs: number;

  constructor(base: Scenario, hangMs: number) {
    this.#drafts = new Drafts(base);
    this.#catalogue = new Catalogue(base);
    this.#hangMs = hangMs;
  }

  runSeed(seed: number): SeedResult {
    const reached = new Set<number>();
    const { failures } = this.#fairRun(seed, { inspect: this.#catalogue.inspector(reached) });
    return { seed, failures, reached: [...reached] };
  }

  shrink({ seed, failure, runs }: ShrinkJob): Example {
    const drafts = this.#drafts;
    const isHang = failure.check === HANG;
    const options = { until: failure.kind, ...(isHang && { hangMs: Math.min(this.#hangMs, HANG_MS_WHILE_SHRINKING) }) };
    const first = drafts.forSeed(seed);
    const fails = (draft: Draft, more?: Partial<TrialOptions>) =>
      this.#judge(draft, { ...options, ...more }).failures.find(({ kind }) => kind === failure.kind);
    const whole = isHang || fails(first) ? first : this.#fairRun(seed, options).draft;
    const draft = failure.check === NO_RECOVERY ? whole : drafts.unprobed(whole);
    const shrinker = new Shrinker(
      drafts,
      { draft, failure, runs: isHang ? Math.min(runs, MAX_RUNS_FOR_A_HANG) : runs },
      fails,
    );
    shrinker.run();
    const evidence = new Evidence();
    fails(shrinker.draft, { onFrame: (frame) => evidence.add(frame) });
    const frames = evidence.explain(drafts.scenario(shrinker.draft));
    return { seed, failure: shrinker.failure, document: drafts.document(shrinker.draft), frames };
  }

  /** A seed's scenario as it is, without running it. */
  unshrunk({ seed, failure }: Omit<ShrinkJob, "runs">): Example {
    return { seed, failure, document: this.#drafts.document(this.#drafts.forSeed(seed)), frames: [] };
  }

  /**
   * A `drop` or `flip` waits for its sender's next frame, which may come after the heal. If the probe
   * then fails, that proves nothing, so the seed is run again without that sender's.
   */
  #fairRun(seed: number, options: Partial<TrialOptions>): { draft: Draft; failures: Failure[] } {
    try {
      for (let draft = this.#drafts.forSeed(seed); ; ) {
        const { failures, spoilers } = this.#judge(draft, options);
        const script = draft.script.filter(
          ({ fault, medium, from }) => !((fault === "drop" || fault === "flip") && spoilers.has(`${medium} ${from}`)),
        );
        if (script.length === draft.script.length) return { draft, failures };
        draft = { ...draft, script };
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `the exercise of ${this.#drafts.base.network.name} is not valid for seed ${seed}: ${error.message}`,
      );
    }
  }

  /** `spoilers` are the senders whose frames were struck after the heal, if the probe failed. */
  #judge(draft: Draft, options: Partial<TrialOptions>): { failures: Failure[]; spoilers: ReadonlySet<string> } {
    const struck = new Set<string>();
    const onFrame = (frame: FrameEvent) => {
      options.onFrame?.(frame);
      if (frame.start >= this.#drafts.exercise.stormNs && (frame.dropped || frame.flips))
        struck.add(`${frame.medium} ${frame.from}`);
    };
    const all = trial(this.#drafts.scenario(draft), { hangMs: this.#hangMs, ...options, onFrame });
    const failures = all.filter(({ check }) => check !== NO_RECOVERY || struck.size === 0);
    return { failures, spoilers: failures.length < all.length ? struck : new Set() };
  }
}
