import type { Piscina } from "piscina";
import { messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { endThreads, hangLimitMs, startThreads } from "../../shared/process/threads.ts";
import type { Row } from "./model.ts";
import { commandOf, type Job, type Plan } from "./plan.ts";
import type { Answer, Task } from "./thread.ts";

/** A thread that has just started has our code to load first. */
const START_MS = 60_000;

interface Options {
  readonly threads: number;
  readonly hangMs: number;
  /** Runs that are under way are then given up. */
  readonly stop: AbortSignal;
  onRow(row: Row): void;
}

async function runJob(pool: Piscina<Task, Answer>, job: Job, hangMs: number): Promise<Answer> {
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const hung = new AbortController();
  const beganMs = performance.now();
  let seen = 0;
  const watch = setInterval(() => {
    const now = Atomics.load(progress, 0);
    if (now === seen && (now !== 0 || performance.now() - beganMs > START_MS)) hung.abort();
    seen = now;
  }, hangMs);
  try {
    return await pool.run({ job, progress }, { signal: hung.signal });
  } catch (cause) {
    const error = hung.signal.aborted
      ? `hang: no progress in ${hangMs} ms of real time`
      : `crash: the emulator's thread died: ${messageOf(cause)}`;
    return { ok: false, metrics: {}, error };
  } finally {
    clearInterval(watch);
  }
}

export async function runSweep({ jobs }: Plan, { threads, hangMs, stop, onRow }: Options): Promise<void> {
  const pool = startThreads<Task, Answer>("services/sweep/thread.js", threads);
  // A module's own timer may end a thread between runs, and the pool starts another.
  pool.on("error", () => {});
  const queue = jobs.values();
  let over = false;
  const work = async () => {
    for (const job of queue) {
      if (over || stop.aborted) return;
      const outcome = await runJob(pool, job, hangLimitMs(hangMs, threads));
      if ("unreachable" in outcome) throw new UnreachableError(outcome.unreachable);
      if (!over && !stop.aborted) onRow({ ...outcome, point: job.point, seed: job.seed, command: commandOf(job) });
    }
  };
  try {
    await Promise.race([Promise.all(Array.from({ length: threads }, work)), whenAborted(stop)]);
  } finally {
    over = true;
    await endThreads(pool);
  }
}
