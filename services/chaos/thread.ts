/** What each thread of a pool runs. */
import { parentPort, workerData } from "node:worker_threads";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { loadScenario, loadWrittenScenario } from "../scenarios.ts";
import { Explorer } from "./explorer.ts";
import type { Job, ThreadAnswer, ThreadSetup } from "./thread-pool.ts";

const { source, hangMs }: ThreadSetup = workerData;

let explorer: Explorer | undefined;

async function answer(job: Job): Promise<ThreadAnswer> {
  try {
    explorer ??= new Explorer(
      await ("given" in source ? loadScenario(source.given) : loadWrittenScenario(source.written, source.modules)),
      hangMs,
    );
    return { value: typeof job === "number" ? explorer.runSeed(job) : explorer.shrink(job) };
  } catch (error) {
    return { error: messageOf(error), badInput: error instanceof InputError };
  }
}

parentPort?.on("message", async (job: Job) => parentPort?.postMessage(await answer(job)));
