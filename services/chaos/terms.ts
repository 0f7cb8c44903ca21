/**
 * The terms that a campaign gives its workers, and how a worker accepts or refuses them. A scenario with real programs
 * is never sent. The worker runs the copy that its operator named, and takes from the broker only seeds, limits on
 * faults and the hang limit.
 */
import { realpathSync, statSync } from "node:fs";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import { writeScenario } from "../../shared/scenario/scenario.ts";
import { matchChaos } from "../../shared/scenario/verdict-settings.ts";
import { loadScenario, loadWrittenScenario } from "../loader/scenarios.ts";
import { differences, type Identity, identityOf } from "./identity.ts";
import { programFiles } from "./program-files.ts";
import { loadNamed, type NamedScenario, ThreadPool } from "./thread-pool.ts";
import type { Terms } from "./work-queue.ts";

const DIFFERENCES_NAMED = 5;

/** What a worker's operator has allowed it to run. */
export interface Allowance {
  readonly scenarios: readonly NamedScenario[];
  /** The modules that it may load, if a scenario that is sent names one. */
  readonly modules: readonly string[];
  readonly threads: number;
}

export type SeedRunner = Pick<ThreadPool, "runSeed" | "close">;

/**
 * `local` is the campaign's own threads. The scenario is loaded again as they load it, so `--seed` does not change it.
 */
export async function termsOf(source: NamedScenario, hangMs: number, local: ThreadPool): Promise<Terms> {
  const scenario = await loadNamed(source);
  const terms = { version: VERSION, scenario: scenario.launcher ? {} : writeScenario(scenario), hangMs };
  if (!hasGuests(scenario) && scenario.module === undefined) return terms;
  const calm = scenario.launcher && (await local.observe());
  const isOutput = (path: string) => calm?.changedFiles.some((file) => file === path || file === realpathSync(path));
  const files = [...programFiles(scenario)].filter(([, path]) => !isOutput(path));
  const identity = { ...(await identityOf(scenario, new Map(files))), traffic: calm?.traffic };
  return { ...terms, identity, chaos: scenario.chaos };
}

function stampOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return [stats?.ino, stats?.size, stats?.mtimeMs].join();
}

/** The worker's copy is read again for each campaign, so that an edit or a new build needs no restart. */
async function compare({ given, sets }: NamedScenario, wanted: Identity) {
  const scenario = await loadScenario(given, sets);
  const files = new Map([...programFiles(scenario)].filter(([description]) => description in wanted.files));
  const stamps = [...files].map(([description, path]) => ({ description, path, stamp: stampOf(path) }));
  const own = await identityOf(scenario, files);
  const isNamesake = own.name === wanted.name && own.network === wanted.network;
  return { given, scenario, stamps, isNamesake, problems: differences(own, wanted) };
}

type Copy = Awaited<ReturnType<typeof compare>>;

function refusalOf({ given, problems }: Pick<Copy, "given" | "problems">): string {
  const more = problems.length > DIFFERENCES_NAMED ? `, and ${problems.length - DIFFERENCES_NAMED} more` : "";
  return `this worker's ${given} is not the campaign's: ${problems.slice(0, DIFFERENCES_NAMED).join(", ")}${more}`;
}

/**
 * Finds the worker's copy of the campaign's scenario. Gives nothing if the scenario that was sent may be run instead.
 */
async function ownCopy(wanted: Identity, scenarios: readonly NamedScenario[]): Promise<Copy | undefined> {
  const tried = await Promise.allSettled(scenarios.map((named) => compare(named, wanted)));
  const copies = tried.flatMap((each) => (each.status === "fulfilled" ? each.value : []));
  const same = copies.find(({ problems }) => problems.length === 0);
  if (same) return same;
  const namesakes = copies.filter(({ isNamesake }) => isNamesake);
  if (namesakes.length > 0) throw new InputError(namesakes.map(refusalOf).join("; "));
  if (wanted.traffic === undefined) return undefined;
  const causes = tried.map((each) => (each.status === "fulfilled" ? refusalOf(each.value) : messageOf(each.reason)));
  throw new InputError(
    causes.join("; ") ||
      "the campaign runs real programs, and this worker was given no scenario; name its own copy, as in `multidrop worker scenario.yaml`",
  );
}

async function runnerOfCopy(
  { given, scenario: own, stamps }: Copy,
  terms: Terms,
  threads: number,
  stop: AbortSignal,
): Promise<SeedRunner> {
  const scenario = { ...own, chaos: matchChaos(terms.chaos ?? {}, own) };
  const pool = new ThreadPool(scenario, { source: { own: writeScenario(scenario) }, hangMs: terms.hangMs }, threads);
  const requireUnchanged = () => {
    const changed = stamps.find(({ path, stamp }) => stampOf(path) !== stamp);
    if (changed) throw new InputError(`${changed.description} has changed on this worker during the campaign`);
  };
  try {
    const calm = scenario.launcher && (await Promise.race([pool.observe(), whenAborted(stop)]));
    if (calm && calm.traffic !== terms.identity?.traffic) {
      const problem =
        "even without faults its programs put other frames on the wire, so a library, a file or a variable that they use differs, or they do not repeat";
      throw new InputError(refusalOf({ given, problems: [problem] }));
    }
  } catch (error) {
    await pool.close();
    throw error;
  }
  return {
    async runSeed(seed) {
      requireUnchanged();
      const result = await pool.runSeed(seed);
      requireUnchanged();
      return result;
    },
    close: () => pool.close(),
  };
}

/** Throws if this worker may not run the campaign, or might get other results than the campaign would. */
export async function acceptTerms(
  terms: Terms,
  { scenarios, modules, threads }: Allowance,
  stop: AbortSignal,
): Promise<SeedRunner> {
  if (terms.version !== VERSION)
    throw new InputError(`the campaign is of release ${terms.version}, and this worker of ${VERSION}`);
  const copy = terms.identity && (await ownCopy(terms.identity, scenarios));
  if (copy) return runnerOfCopy(copy, terms, threads, stop);
  const scenario = await loadWrittenScenario(terms.scenario, modules);
  if (scenario.nodes.some(({ exec }) => exec)) throw new InputError("a worker starts no program that a broker names");
  return new ThreadPool(scenario, { source: { written: terms.scenario, modules }, hangMs: terms.hangMs }, threads);
}
