/** What each thread of a pool runs. */
import { workerData } from "piscina";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { loadScenario, loadWrittenScenario } from "../loader/scenarios.ts";
import { Explorer } from "./explorer.ts";
import type { Job, ThreadAnswer, ThreadSetup } from "./thread-pool.ts";

const { source, hangMs }: ThreadSetup = workerData;

let explorer: Explorer | undefined;

export default async function answer(job: Job): Promise<ThreadAnswer> {
  try {
    explorer ??= new Explorer(
      await ("given" in source
        ? loadScenario(source.given, source.sets)
        : loadWrittenScenario(source.written, source.modules)),
      hangMs,
    );
    return { value: typeof job === "number" ? explorer.runSeed(job) : explorer.shrink(job) };
  } catch (error) {
    return { error: messageOf(error), badInput: error instanceof InputError };
  }
}
