/** The worker threads of a campaign or a sweep. */
import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { builtUrl } from "./package-root.ts";
import { settlesWithin } from "./within.ts";

/** With this limit, a node that leaks memory ends only its own thread. */
const HEAP_MB = 1024;
const STOP_LIMIT_MS = 5000;

/** Threads that share a core run slower, so the time that counts as a hang is longer. */
export const hangLimitMs = (hangMs: number, threads: number) => hangMs * Math.ceil(threads / availableParallelism());

export function startThreads<Task, Answer>(entry: string, maxThreads: number, workerData?: unknown) {
  const pool = new Piscina<Task, Answer>({
    filename: builtUrl(entry),
    workerData,
    minThreads: 0,
    maxThreads,
    idleTimeout: Infinity,
    atomics: "disabled",
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
  });
  // What a user's node prints must not get into the command's JSON.
  return pool.on("workerCreate", () => {
    for (const { stdout } of pool.threads) stdout.unpipe().pipe(process.stderr, { end: false });
  });
}

/** A thread that is blocked in a call cannot be ended, and is left behind. */
export async function endThreads(pool: Pick<Piscina, "destroy">): Promise<void> {
  await settlesWithin(pool.destroy(), STOP_LIMIT_MS);
}
