/** What each thread of a pool runs. */
import { workerData } from "piscina";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { loadScenario, loadWrittenScenario } from "../loader/scenarios.ts";
import { Explorer } from "./explorer.ts";
import type { Job, ThreadAnswer, ThreadSetup } from "./thread-pool.ts";

const { source, hangMs }: ThreadSetup = workerData;

let explorer: Explorer | undefined;

async function load(): Promise<Scenario> {
  if (!("given" in source)) return loadWrittenScenario(source.written, source.modules);
  const scenario = await loadScenario(source.given, source.sets);
  return { ...scenario, chaos: source.chaos ?? scenario.chaos };
}

export default async function answer(job: Job): Promise<ThreadAnswer> {
  try {
    explorer ??= new Explorer(await load(), hangMs);
    return { value: typeof job === "number" ? explorer.runSeed(job) : explorer.shrink(job) };
  } catch (error) {
    return { error: messageOf(error), badInput: error instanceof InputError };
  }
}
