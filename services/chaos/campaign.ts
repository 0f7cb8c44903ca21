/**
 * A campaign runs its seeds, groups their failures by kind and shrinks an example of each. Results are
 * taken in order of seed, whatever the order in which they come, so the number of workers changes nothing.
 */
import { setImmediate as breathe } from "node:timers/promises";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { Catalogue, type MachineCoverage } from "./coverage.ts";
import { type Crew, type Example, Explorer, type SeedResult } from "./explorer.ts";
import { type Failure, HANG } from "./trial.ts";

export const DEFAULT_HANG_MS = 5000;

/** Each hang costs seconds, and more of them would say nothing new. */
const MAX_HANGS = 3;
const MAX_KINDS = 64;

/** A kind's first seeds are shrunk in turn, until one comes down to this few entries. */
const SHRINKING = { seeds: 3, smallEnough: 2, runs: 600, runsInHaste: 100 };

export interface CampaignOptions {
  /** How many, counting from the scenario's own seed. */
  readonly seeds: number;
  /** By default, this thread. */
  readonly crew?: Crew;
  /** No more seeds are run once this aborts, and what has been found is shrunk in haste. */
  readonly stop?: AbortSignal;
  /** Is given the first failure of each kind so far. */
  readonly onProgress?: (runs: number, failures: readonly Failure[]) => void;
  /** Called with each kind's first example before any is shrunk, so that nothing is lost if the process is. */
  readonly onFound?: (example: Example) => void;
}

export interface Finding extends Example {
  /** How many seeds failed in this way. */
  readonly count: number;
}

export interface Campaign {
  readonly runs: number;
  /** Those that are not known come first. */
  readonly findings: readonly Finding[];
  readonly coverage: readonly MachineCoverage[];
}

interface Group {
  count: number;
  readonly firsts: { readonly seed: number; readonly failure: Failure }[];
}

export function crewOfThisThread(scenario: Scenario, hangMs = DEFAULT_HANG_MS): Crew {
  const explorer = new Explorer(scenario, hangMs);
  return {
    capacity: 1,
    runSeed: (seed) => breathe().then(() => explorer.runSeed(seed)),
    shrink: (job) => breathe().then(() => explorer.shrink(job)),
  };
}

class Results {
  runs = 0;
  readonly groups = new Map<string, Group>();
  readonly reached = new Set<number>();
  readonly #early = new Map<number, SeedResult>();
  #nextSeed: number;
  #hangs = 0;

  constructor(firstSeed: number) {
    this.#nextSeed = firstSeed;
  }

  get hasHungEnough(): boolean {
    return this.#hangs >= MAX_HANGS;
  }

  add(result: SeedResult): void {
    this.#early.set(result.seed, result);
    while (this.#early.has(this.#nextSeed)) this.#take(this.#nextSeed++);
  }

  /** After an interruption, also those that came ahead of a seed which never did. */
  close(): void {
    for (const seed of [...this.#early.keys()].sort((a, b) => a - b)) this.#take(seed);
  }

  #take(seed: number): void {
    const result = this.#early.get(seed);
    this.#early.delete(seed);
    if (!result || this.hasHungEnough) return;
    this.runs++;
    for (const index of result.reached) this.reached.add(index);
    for (const failure of result.failures) {
      if (failure.check === HANG) this.#hangs++;
      const group = this.groups.get(failure.kind) ?? { count: 0, firsts: [] };
      if (this.groups.size < MAX_KINDS) this.groups.set(failure.kind, group);
      if (group.count++ < SHRINKING.seeds) group.firsts.push({ seed, failure });
    }
  }
}

async function runSeeds({ seed: firstSeed }: Scenario, crew: Crew, options: CampaignOptions): Promise<Results> {
  const results = new Results(firstSeed);
  const over = new AbortController();
  const stop = AbortSignal.any([over.signal, ...(options.stop ? [options.stop] : [])]);
  let issued = 0;
  const lane = async () => {
    while (issued < options.seeds && !stop.aborted) {
      const result = await crew.runSeed(firstSeed + issued++);
      if (stop.aborted) return;
      results.add(result);
      options.onProgress?.(
        results.runs,
        [...results.groups.values()].flatMap(({ firsts }) => firsts[0]?.failure ?? []),
      );
      if (results.hasHungEnough) over.abort();
    }
  };
  try {
    await Promise.race([Promise.all(Array.from({ length: crew.capacity }, lane)), whenAborted(stop)]);
  } finally {
    over.abort();
  }
  results.close();
  return results;
}

export const entriesIn = ({ document }: Example) => (Array.isArray(document.script) ? document.script.length : 0);

async function smallestExample({ count, firsts }: Group, crew: Crew, stop?: AbortSignal): Promise<Finding[]> {
  const examples: Example[] = [];
  for (const first of firsts) {
    const example = await crew.shrink({ ...first, runs: stop?.aborted ? SHRINKING.runsInHaste : SHRINKING.runs });
    examples.push(example);
    if (entriesIn(example) <= SHRINKING.smallEnough || example.failure.check === HANG || stop?.aborted) break;
  }
  return examples
    .sort((a, b) => entriesIn(a) - entriesIn(b))
    .slice(0, 1)
    .map((example) => ({ ...example, count }));
}

export async function runCampaign(scenario: Scenario, options: CampaignOptions): Promise<Campaign> {
  const { crew = crewOfThisThread(scenario), stop, onFound } = options;
  const { runs, groups, reached } = await runSeeds(scenario, crew, options);
  const explorer = new Explorer(scenario, DEFAULT_HANG_MS);
  for (const { firsts } of groups.values()) if (firsts[0]) onFound?.(explorer.unshrunk(firsts[0]));
  const findings = (await Promise.all([...groups.values()].map((group) => smallestExample(group, crew, stop)))).flat();
  const isKnown = ({ failure }: Finding) => Number(failure.weakness !== undefined);
  return {
    runs,
    findings: findings.sort((a, b) => isKnown(a) - isKnown(b)),
    coverage: new Catalogue(scenario).report(reached),
  };
}
