/** The two jobs of a campaign: running a seed, and shrinking a failure. Each gives the same result in any thread. */

import * as z from "zod";
import { programsToRecover } from "../../shared/engine/program-recovers.ts";
import { describeThrow } from "../../shared/kernel/crash.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { BUILT_IN } from "../../shared/scenario/check-names.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { CoverageIndex } from "./coverage.ts";
import { DETERMINISM, isRunTwice, trialTwice } from "./determinism.ts";
import { type Draft, Drafts } from "./drafts.ts";
import { type Explanation, explain, UNEXPLAINED } from "./evidence.ts";
import { CRASH, type Failure, failureSchema, HANG, isUnprinted, PROBE_FAILED, withoutOmissions } from "./failure.ts";
import { type Recovery, recoveryOf } from "./recovery.ts";
import { type Failing, shrink } from "./shrink.ts";
import { type TrialOptions, trial } from "./trial.ts";

/** A hang is shrunk with few runs and a short time limit, since each run that still hangs costs that whole limit. */
const SHRINKING_A_HANG = { runs: 30, hangMs: 1000 };

export const seedResultSchema = z.object({
  seed: z.number(),
  failures: z.array(failureSchema),
  /** Numbers from the `CoverageIndex`. */
  reached: z.array(z.int()),
  /** How many times each check judged something. A check that never did is left out. */
  judged: z.record(z.string(), z.int()),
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
  /** The kinds of failure that come before it in this scenario. */
  readonly after?: readonly string[];
}

/** Somewhere that jobs get done: this thread, a pool of threads, or other machines. */
export interface WorkerPool {
  /** How many jobs it is worth having under way. */
  readonly capacity: number;
  runSeed(seed: number): Promise<SeedResult>;
  shrink(job: ShrinkJob): Promise<Example>;
}

/** After one of these failures, there is no point in waiting longer for a program to recover. */
const FINAL: readonly string[] = [CRASH, HANG, BUILT_IN.programExit, BUILT_IN.firmwareCrash];

const endsWaiting = ({ check, allowed }: Failure) => !allowed && FINAL.includes(check);

export class Explorer {
  readonly #drafts: Drafts;
  readonly #recovery: Recovery | undefined;
  readonly #coverage: CoverageIndex;
  readonly #hangMs: number;

  constructor(base: Scenario, hangMs: number) {
    this.#drafts = new Drafts(base);
    this.#recovery = recoveryOf(this.#drafts);
    this.#coverage = new CoverageIndex(base);
    this.#hangMs = hangMs;
  }

  runSeed(seed: number): SeedResult {
    const reached = new Set<number>();
    let judged: Record<string, number> = {};
    const options: TrialOptions = {
      hangMs: this.#hangMs,
      inspect: this.#coverage.inspector(reached),
      onJudged: (counts) => {
        judged = { ...judged, ...counts };
      },
    };
    let scenario = this.#scenarioOf(seed);
    const isTwice = isRunTwice(this.#drafts.base, seed);
    let failures = (isTwice ? trialTwice : trial)(scenario, options);
    if (isTwice) judged[DETERMINISM] = 1;
    const recovery = this.#recovery;
    const isSettled = () =>
      (judged[BUILT_IN.programRecovers] ?? 0) >= programsToRecover(scenario) || failures.some(endsWaiting);
    for (const waitNs of recovery && !isSettled() ? recovery.waitsNs : []) {
      // A line that had not been printed when the shorter run ended may yet come, so that failure is judged again.
      const standing = failures.filter((failure) => !(isUnprinted(failure) && failure.t === scenario.durationNs));
      scenario = this.#drafts.scenario(this.#draftOf(seed, waitNs));
      const later = trial(scenario, options).filter(({ kind }) => !standing.some((failure) => failure.kind === kind));
      failures = [...standing, ...later.map((failure) => ({ ...failure, waitNs }))];
      if (isSettled()) break;
    }
    return { seed, failures: withoutOmissions(failures), reached: [...reached], judged };
  }

  shrink(job: ShrinkJob): Example {
    const { seed, failure } = job;
    const { check, waitNs } = failure;
    const recovery = this.#recovery;
    if (!recovery || check !== BUILT_IN.programRecovers) {
      const plain = { ...this.#draftOf(seed, waitNs), recovery: undefined };
      return this.#example(job, check === PROBE_FAILED ? plain : this.#drafts.unprobed(plain));
    }
    // A try in which the program recovers lasts the whole wait. So we first shrink with a short wait, and keep the
    // result if it also fails with the long one.
    const continued = recovery.continued(this.#drafts.forSeed(seed));
    const waiting = (ns: number) => (draft: Draft) => recovery.waiting(draft, ns, true);
    const short = waiting(2 * this.#drafts.exercise.settleNs);
    const long = waiting(waitNs ?? recovery.requirements.settings.within);
    const quick = this.#smallest(job, continued, short).draft;
    const alsoFailsLong = this.#play(failure, long(quick)).some(({ kind }) => kind === failure.kind);
    if (alsoFailsLong && quick !== continued) return this.#example({ ...job, runs: 0 }, quick, long);
    return this.#example(job, continued, long);
  }

  /** A seed's whole scenario as an example. It makes no run. */
  unshrunk({ seed, failure }: Omit<ShrinkJob, "runs">): Example {
    return {
      seed,
      failure,
      document: this.#drafts.document(this.#draftOf(seed, failure.waitNs)),
      evidence: UNEXPLAINED,
    };
  }

  /** `complete` turns the draft that is being shrunk into the one that is run. */
  #smallest({ failure, runs }: ShrinkJob, draft: Draft, complete: (draft: Draft) => Draft): Failing {
    const fails = (tried: Draft) => this.#play(failure, complete(tried)).find(({ kind }) => kind === failure.kind);
    return shrink(this.#drafts, { draft, failure }, failure.check === HANG ? SHRINKING_A_HANG.runs : runs, fails);
  }

  #example(job: ShrinkJob, start: Draft, complete = (draft: Draft) => draft): Example {
    const { seed, failure } = job;
    const smallest = this.#smallest(job, start, complete);
    const draft = complete(smallest.draft);
    let failures: Failure[] = [];
    const evidence = explain(this.#drafts.scenario(draft), (onEvent) => {
      failures = this.#play(failure, draft, onEvent);
    });
    const index = failures.findIndex(({ kind }) => kind === failure.kind);
    return {
      seed,
      failure: { ...failure, ...(failures[index] ?? smallest.failure) },
      document: this.#drafts.document(draft),
      evidence,
      after: failures.slice(0, Math.max(0, index)).map(({ kind }) => kind),
    };
  }

  /** Runs a draft until it fails in that way. */
  #play({ check, kind }: Failure, draft: Draft, onEvent?: TrialOptions["onEvent"]): Failure[] {
    const hangMs = Math.min(this.#hangMs, check === HANG ? SHRINKING_A_HANG.hangMs : Infinity);
    return (check === DETERMINISM ? trialTwice : trial)(this.#drafts.scenario(draft), { until: kind, hangMs, onEvent });
  }

  #draftOf(seed: number, waitNs?: number): Draft {
    const draft = this.#drafts.forSeed(seed);
    const recovery = this.#recovery;
    if (!recovery) return draft;
    return waitNs === undefined ? recovery.judged(draft) : recovery.waiting(recovery.continued(draft), waitNs);
  }

  #scenarioOf(seed: number): Scenario {
    try {
      return this.#drafts.scenario(this.#draftOf(seed));
    } catch (error) {
      const { network, module } = this.#drafts.base;
      if (!(error instanceof InputError) && module === undefined) throw error;
      const cause = error instanceof InputError ? error.message : describeThrow(error, module);
      throw new InputError(`the exercise of ${network.name} is not valid for seed ${seed}: ${cause}`);
    }
  }
}
