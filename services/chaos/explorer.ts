/** The two jobs of a campaign, running a seed and shrinking a failure. Each gives the same wherever it is done. */
import { z } from "zod";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { Catalogue } from "./coverage.ts";
import { type Draft, Drafts } from "./drafts.ts";
import { Evidence, type ExplainedFrame } from "./evidence.ts";
import { Shrinker } from "./shrink.ts";
import { type Failure, failureSchema, HANG, NO_RECOVERY, type TrialOptions, trial } from "./trial.ts";

/** Each run that still hangs costs the whole time limit. */
const SHRINKING_A_HANG = { runs: 30, hangMs: 1000 };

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
    const failures = trial(this.#scenarioOf(seed), {
      hangMs: this.#hangMs,
      inspect: this.#catalogue.inspector(reached),
    });
    return { seed, failures, reached: [...reached] };
  }

  shrink({ seed, failure, runs }: ShrinkJob): Example {
    const drafts = this.#drafts;
    const limits = failure.check === HANG ? SHRINKING_A_HANG : { runs, hangMs: this.#hangMs };
    const options = { until: failure.kind, hangMs: Math.min(this.#hangMs, limits.hangMs) };
    const fails = (draft: Draft, onFrame?: TrialOptions["onFrame"]) =>
      trial(drafts.scenario(draft), { ...options, onFrame }).find(({ kind }) => kind === failure.kind);
    const whole = drafts.forSeed(seed);
    const draft = failure.check === NO_RECOVERY ? whole : drafts.unprobed(whole);
    const shrinker = new Shrinker(drafts, { draft, failure, runs: limits.runs }, fails);
    shrinker.run();
    const evidence = new Evidence();
    fails(shrinker.draft, (frame) => evidence.add(frame));
    const frames = evidence.explain(drafts.scenario(shrinker.draft));
    return { seed, failure: shrinker.failure, document: drafts.document(shrinker.draft), frames };
  }

  /** A seed's scenario as it is, without running it. */
  unshrunk({ seed, failure }: Omit<ShrinkJob, "runs">): Example {
    return { seed, failure, document: this.#drafts.document(this.#drafts.forSeed(seed)), frames: [] };
  }

  #scenarioOf(seed: number): Scenario {
    try {
      return this.#drafts.scenario(this.#drafts.forSeed(seed));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(
        `the exercise of ${this.#drafts.base.network.name} is not valid for seed ${seed}: ${error.message}`,
      );
    }
  }
}
