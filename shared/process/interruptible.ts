import { createContext, Script } from "node:vm";
import { unwatched } from "../kernel/watched.ts";

// Running it as a script is the one way to break out of an endless loop and keep the thread.
const sandbox = createContext({ job() {} });
const callJob = new Script("job()");

/** Gives false if the time limit broke the job off. */
export function runInterruptibly(job: () => void, timeoutMs: number): boolean {
  try {
    unwatched(() => callJob.runInContext(Object.assign(sandbox, { job }), { timeout: timeoutMs }));
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  }
}
