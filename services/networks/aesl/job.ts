/** An iRMX job or task as a generator: it yields wherever the original would block. */
import type { NodeEnv } from "../../../shared/kernel/node.ts";
import type { Ns } from "../../../shared/kernel/time.ts";

export type Job<Result = void> = Generator<(resume: () => void) => void, Result, void>;

/** Why a job could not do what it was asked, in words for the operator. */
export class Refusal extends Error {}

export function spawn(job: Job): void {
  const resume = () => {
    const next = job.next();
    if (!next.done) next.value(resume);
  };
  resume();
}

/** Blocks until `begin` calls back, which it must do once. */
export function* until<Result>(begin: (done: (result: Result) => void) => void): Job<Result> {
  let result: Result | undefined;
  yield (resume) =>
    begin((given) => {
      result = given;
      resume();
    });
  return result as Result;
}

export function sleep(clock: Pick<NodeEnv, "after">, delayNs: Ns): Job {
  return until<void>((done) => clock.after(Math.max(0, delayNs), done));
}

/** Gives a job's refusal as its result. */
export function* attempt<Result>(job: Job<Result>): Job<Result | Refusal> {
  try {
    return yield* job;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
