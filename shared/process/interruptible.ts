import { createContext, Script } from "node:vm";

const INTERRUPTIONS = new Set<unknown>(["ERR_SCRIPT_EXECUTION_TIMEOUT", "ERR_SCRIPT_EXECUTION_INTERRUPTED"]);

// Running it as a script is the one way to break out of an endless loop and keep the thread.
const sandbox = createContext({ job() {} });
const callJob = new Script("job()");

/** Gives false if the time limit or Ctrl-C broke the job off. */
export function runInterruptibly(job: () => void, by: { timeout: number } | { breakOnSigint: true }): boolean {
  try {
    callJob.runInContext(Object.assign(sandbox, { job }), by);
    return true;
  } catch (error) {
    if (INTERRUPTIONS.has((error as NodeJS.ErrnoException | undefined)?.code)) return false;
    throw error;
  }
}
