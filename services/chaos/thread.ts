/** What each thread of a pool runs. */
import { workerData } from "piscina";
import { InputError, messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { allowingPrograms } from "../loader/programs.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";
import { Explorer } from "./explorer.ts";
import { observePrograms } from "./program-exercise.ts";
import { type Job, loadNamed, type ThreadAnswer, type ThreadSetup } from "./thread-pool.ts";

const { source, hangMs }: ThreadSetup = workerData;

let scenario: Scenario | undefined;
let explorer: Explorer | undefined;

async function load(): Promise<Scenario> {
  if ("written" in source) return loadWrittenScenario(source.written, source.modules);
  if ("given" in source) return loadNamed(source);
  const { module } = source.own;
  return allowingPrograms(await loadWrittenScenario(source.own, typeof module === "string" ? [module] : []));
}

export default async function answer(job: Job): Promise<ThreadAnswer> {
  try {
    scenario ??= await load();
    if (job === "observe") return { value: observePrograms(scenario) };
    explorer ??= new Explorer(scenario, hangMs);
    return { value: typeof job === "number" ? explorer.runSeed(job) : explorer.shrink(job) };
  } catch (error) {
    const kind = error instanceof InputError ? "input" : error instanceof UnreachableError ? "unreachable" : "bug";
    return { error: messageOf(error), kind };
  }
}
