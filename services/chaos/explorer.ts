/** The two jobs of a campaign, running a seed and shrinking a failure. Each gives the same wherever it is done. */
import * as z from "zod";
import { describeThrow } from "../../shared/kernel/crash.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { CoverageIndex } from "./coverage.ts";
import { DETERMINISM, isRunTwice, trialTwice } from "./determinism.ts";
import { type Draft, Drafts } from "./drafts.ts";
import { type Explanation, explain, UNEXPLAINED } from "./evidence.ts";
import { withJudging } from "./judging.ts";
import { Shrinker } from "./shrink.ts";
import { type Failure, failureSchema, HANG, NO_RECOVERY, type TrialOptions, trial } from "./trial.ts";

/** Each run that still hangs costs the whole time limit. */
const SHRINKING_A_HANG = { runs: 30, hangMs: 1000 };

export const seedResultSchema = z.object({
  seed: z.number(),
  failures: z.array(failureSchema),
  /** Numbers from the `CoverageIndex`. */
  reached: z.array(z.int()),
  /** The checks that had something to judge. */
  judged: z.array(z.string()),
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
  readonly evidence: Explanation;
}

/** Somewhere that jobs get done: this thread, a pool of threads, or other machines. */
export interface WorkerPool {
  /** How many jobs it is worth having under way. */
  readonly capacity: number;
  runSeed(seed: number): Promise<SeedResult>;
  shrink(job: ShrinkJob): Promise<Example>;
}

export class Explorer {
  readonly #drafts: Drafts;
  readonly #coverage: CoverageIndex;
  readonly #hangMs: number;

  constructor(base: Scenario, hangMs: number) {
    this.#drafts = new Drafts(base);
    this.#coverage = new CoverageIndex(base);
    this.#hangMs = hangMs;
  }

  runSeed(seed: number): SeedResult {
    const reached = new Set<number>();
    const judged = new Set<string>();
    const failures = (isRunTwice(this.#drafts.base, seed) ? trialTwice : trial)(
      withJudging(this.#scenarioOf(seed), judged),
      {
        hangMs: this.#hangMs,
        inspect: this.#coverage.inspector(reached),
      },
    );
    return { seed, failures, reached: [...reached], judged: [...judged] };
  }

  shrink({ seed, failure, runs }: ShrinkJob): Example {
    const drafts = this.#drafts;
    const limits = failure.check === HANG ? SHRINKING_A_HANG : { runs, hangMs: this.#hangMs };
    const options = { until: failure.kind, hangMs: Math.min(this.#hangMs, limits.hangMs) };
    const play = failure.check === DETERMINISM ? trialTwice : trial;
    const fails = (draft: Draft, onEvent?: TrialOptions["onEvent"]) =>
      play(drafts.scenario(draft), { ...options, onEvent }).find(({ kind }) => kind === failure.kind);
    const whole = drafts.forSeed(seed);
    const draft = failure.check === NO_RECOVERY ? whole : drafts.unprobed(whole);
    const shrinker = new Shrinker(drafts, { draft, failure, runs: limits.runs }, fails);
    shrinker.run();
    const evidence = explain(drafts.scenario(shrinker.draft), (onEvent) => fails(shrinker.draft, onEvent));
    return { seed, failure: shrinker.failure, document: drafts.document(shrinker.draft), evidence };
  }

  /** A seed's scenario as it is, without running it. */
  unshrunk({ seed, failure }: Omit<ShrinkJob, "runs">): Example {
    return { seed, failure, document: this.#drafts.document(this.#drafts.forSeed(seed)), evidence: UNEXPLAINED };
  }

  #scenarioOf(seed: number): Scenario {
    try {
      return this.#drafts.scenario(this.#drafts.forSeed(seed));
    } catch (error) {
      const { network, module } = this.#drafts.base;
      if (!(error instanceof InputError) && module === undefined) throw error;
      const cause = error instanceof InputError ? error.message : describeThrow(error, module);
      throw new InputError(`the exercise of ${network.name} is not valid for seed ${seed}: ${cause}`);
    }
  }
}
