/**
 * A campaign runs its seeds, groups their failures by kind and shrinks an example of each. Results are
 * taken in order of seed, whatever the order in which they come, so the number of workers changes nothing.
 */

import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { hasFirmware } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { byCause, entriesIn, faultsIn } from "./causes.ts";
import { CoverageIndex, type MachineCoverage } from "./coverage.ts";
import { type Example, Explorer, type SeedResult, type WorkerPool } from "./explorer.ts";
import { type Failure, failsCampaign, HANG } from "./failure.ts";
import { type CheckCoverage, Judging } from "./judging.ts";
import { seedScenario } from "./seed-scenario.ts";

export const DEFAULT_HANG_MS = 5000;

/** A campaign stops after this many hangs, since each costs seconds and more would show nothing new. */
const MAX_HANGS = 3;
const MAX_KINDS = 64;

/** For each kind of failure, its first few seeds are shrunk in turn, until one gives a small enough example. */
const SHRINKING = {
  seeds: 3,
  isSmallEnough: (example: Example) => entriesIn(example) <= 2,
  runs: 600,
  runsWhenStopping: 100,
};

/** A run of firmware may take as long as real time, so we spend fewer runs, and stop at an example with one fault. */
const SHRINKING_FIRMWARE: typeof SHRINKING = {
  ...SHRINKING,
  isSmallEnough: (example) => faultsIn(example) <= 1,
  runs: 120,
  runsWhenStopping: 30,
};

export interface CampaignOptions {
  /** How many seeds to run, counting from the scenario's own. */
  readonly seeds: number;
  /** Where the runs are made. By default, in this thread. */
  readonly pool?: WorkerPool;
  /** No more seeds are run once this aborts, and what has been found is shrunk with fewer runs. */
  readonly stop?: AbortSignal;
  /** Is given the first failure of each kind so far. */
  readonly onProgress?: (runs: number, failures: readonly Failure[]) => void;
  /** Called with each kind's first example before any is shrunk, so that nothing is lost if the process is. */
  readonly onFound?: (example: Example) => void;
}

export interface Finding extends Example {
  /** How many seeds failed in this way. */
  readonly count: number;
  /** The first seed that failed in this way, which may not be the one that shrank best. */
  readonly firstSeed?: number;
}

export interface Campaign {
  readonly runs: number;
  /** Findings that fail the campaign come first. */
  readonly findings: readonly Finding[];
  readonly coverage: readonly MachineCoverage[];
  readonly judged: readonly CheckCoverage[];
  /** How many times each check judged something, over all runs. */
  readonly timesJudged: Readonly<Record<string, number>>;
}

interface Group {
  count: number;
  /** The kinds of failure that came before this kind in every run that had it. */
  follows: readonly string[];
  readonly firsts: { readonly seed: number; readonly failure: Failure }[];
}

export function inlinePool(scenario: Scenario, hangMs = DEFAULT_HANG_MS): WorkerPool {
  const explorer = new Explorer(scenario, hangMs);
  return {
    capacity: 1,
    runSeed: (seed) => yieldToEventLoop().then(() => explorer.runSeed(seed)),
    shrink: (job) => yieldToEventLoop().then(() => explorer.shrink(job)),
  };
}

class Results {
  runs = 0;
  readonly groups = new Map<string, Group>();
  readonly reached = new Set<number>();
  readonly judging = new Judging();
  readonly #early = new Map<number, SeedResult>();
  #nextSeed: number;
  #hangs = 0;

  constructor(firstSeed: number) {
    this.#nextSeed = firstSeed;
  }

  get reachedHangLimit(): boolean {
    return this.#hangs >= MAX_HANGS;
  }

  add(result: SeedResult): void {
    this.#early.set(result.seed, result);
    while (this.#early.has(this.#nextSeed)) this.#take(this.#nextSeed++);
  }

  /** After an interruption, takes the results that were still waiting for an earlier seed. */
  close(): void {
    for (const seed of [...this.#early.keys()].sort((a, b) => a - b)) this.#take(seed);
  }

  #take(seed: number): void {
    const result = this.#early.get(seed);
    this.#early.delete(seed);
    if (!result || this.reachedHangLimit) return;
    this.runs++;
    for (const index of result.reached) this.reached.add(index);
    this.judging.add(result.judged);
    for (const [index, failure] of result.failures.entries()) {
      const before = result.failures.slice(0, index).map(({ kind }) => kind);
      if (failure.check === HANG) this.#hangs++;
      const group = this.groups.get(failure.kind) ?? { count: 0, follows: before, firsts: [] };
      group.follows = group.follows.filter((kind) => before.includes(kind));
      if (this.groups.size < MAX_KINDS) this.groups.set(failure.kind, group);
      if (group.count++ < SHRINKING.seeds) group.firsts.push({ seed, failure });
    }
  }
}

async function runSeeds({ seed: firstSeed }: Scenario, pool: WorkerPool, options: CampaignOptions): Promise<Results> {
  const results = new Results(firstSeed);
  const over = new AbortController();
  const stop = AbortSignal.any([over.signal, ...(options.stop ? [options.stop] : [])]);
  let issued = 0;
  const workerLoop = async () => {
    while (issued < options.seeds && !stop.aborted) {
      const result = await pool.runSeed(firstSeed + issued++);
      if (stop.aborted) return;
      results.add(result);
      options.onProgress?.(
        results.runs,
        [...results.groups.values()].flatMap(({ firsts }) => firsts[0]?.failure ?? []),
      );
      if (results.reachedHangLimit) over.abort();
    }
  };
  try {
    await Promise.race([Promise.all(Array.from({ length: pool.capacity }, workerLoop)), whenAborted(stop)]);
  } finally {
    over.abort();
  }
  results.close();
  return results;
}

async function smallestExample(
  { count, firsts }: Group,
  pool: WorkerPool,
  effort: typeof SHRINKING,
  stop?: AbortSignal,
): Promise<Finding> {
  const examples: Example[] = [];
  for (const first of firsts) {
    const example = await pool.shrink({ ...first, runs: stop?.aborted ? effort.runsWhenStopping : effort.runs });
    examples.push(example);
    if (effort.isSmallEnough(example) || example.failure.check === HANG || stop?.aborted) break;
  }
  const smallest = examples.reduce((best, example) => (entriesIn(example) < entriesIn(best) ? example : best));
  return { ...smallest, count, firstSeed: firsts[0]?.seed };
}

export async function runCampaign(scenario: Scenario, options: CampaignOptions): Promise<Campaign> {
  const { pool = inlinePool(scenario), stop, onFound } = options;
  // This is made first, so that a program which cannot run in virtual time is refused before any seed is run.
  const explorer = new Explorer(scenario, DEFAULT_HANG_MS);
  const { runs, groups, reached, judging } = await runSeeds(scenario, pool, options);
  for (const { firsts } of groups.values()) if (firsts[0]) onFound?.(explorer.unshrunk(firsts[0]));
  const effort = scenario.nodes.some(hasFirmware) ? SHRINKING_FIRMWARE : SHRINKING;
  const shrunk = await Promise.all([...groups.values()].map((group) => smallestExample(group, pool, effort, stop)));
  const findings = byCause(shrunk, (kind) => groups.get(kind)?.follows ?? []);
  const isKnown = ({ failure }: Finding) => Number(!failsCampaign(failure));
  return {
    runs,
    findings: findings.sort((a, b) => isKnown(a) - isKnown(b)),
    coverage: new CoverageIndex(scenario).report(reached),
    judged: judging.coverage(seedScenario(scenario)),
    timesJudged: judging.times,
  };
}
