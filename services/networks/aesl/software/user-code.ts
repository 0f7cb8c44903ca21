/**
 * Runs a user's generators as jobs like any other, a step at a time. That lets an error name its job, and
 * catches the mistakes that would otherwise be silent or hang the run.
 */
import { assert } from "../../../../shared/kernel/assert.ts";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { attempt, type Job, jobOf, Refusal, sleep, spawn, type Work } from "../job.ts";

/** Tasks are limited, since each may have a transaction in the driver, or two of a station's objects. */
const MAX_TASKS = 16;
const MAX_CALLS_AT_ONE_INSTANT = 10_000;

interface Caller {
  /** Such as `job survey`. */
  readonly label: string;
  /** Its number, if `jobs-end` watches it. */
  readonly id?: number;
}

export type Timers = Pick<NodeEnv, "now" | "after">;

/** Keeps the stack, which gives the place in the user's file. */
function blamed({ label }: Caller, thrown: unknown): Error {
  const error = new Error(`${label}: ${messageOf(thrown)}`);
  if (thrown instanceof Error) error.stack = thrown.stack;
  return error;
}

export class UserCode {
  readonly #env: Pick<NodeEnv, "note">;
  readonly #timers: Timers;
  #caller: Caller = { label: "boot" };
  /** For each call of this step that has not been given to `yield*`, an error that knows its place. */
  readonly #unstarted = new Set<Error>();
  #calls = { atNs: 0, count: 0 };
  #tasks = 0;

  constructor(env: Pick<NodeEnv, "note">, timers: Timers) {
    this.#env = env;
    this.#timers = timers;
  }

  /** Runs some of the user's code, as far as its next wait. */
  step<Result>(caller: Caller, act: () => Result): Result {
    this.#caller = caller;
    this.#unstarted.clear();
    try {
      const result = act();
      this.#allowUnstarted(0);
      return result;
    } catch (error) {
      throw error instanceof Refusal ? error : blamed(caller, error);
    }
  }

  /** `take` checks the result. */
  *run<Result, Taken>(caller: Caller, begin: () => Work<Result>, take: (result: Result) => Taken): Job<Taken> {
    const job = jobOf(begin);
    for (;;) {
      const next = this.step(caller, () => job.next());
      if (next.done) return this.step(caller, () => take(next.value));
      if (typeof next.value !== "function") throw blamed(caller, "it has a yield without a star; write yield*");
      yield next.value;
    }
  }

  spawn(name: string, task: () => Job<unknown>): void {
    assert(typeof name === "string" && typeof task === "function", "spawn takes a name and a generator function");
    if (this.#tasks >= MAX_TASKS) throw new Refusal(`${MAX_TASKS} tasks are running already`, "no-room");
    this.#tasks++;
    spawn(this.#task({ label: `task ${name}` }, task));
  }

  /** One of the system's calls, which the user is to give to `yield*`. */
  call<Result>(name: string, begin: () => Job<Result>): Job<Result> {
    const unstarted = new Error(`it calls ${name} without yield*, which does nothing`);
    this.#unstarted.add(unstarted);
    this.#allowUnstarted(MAX_CALLS_AT_ONE_INSTANT);
    return this.#perform(name, unstarted, begin);
  }

  *#task(caller: Caller, task: () => Job<unknown>): Job {
    // The task starts only after the code that spawned it has reached its next wait.
    yield* sleep(this.#timers, 0);
    const refusal = yield* attempt(this.run(caller, task, () => undefined));
    if (refusal) throw blamed({ label: `${caller.label} did not catch a refusal` }, refusal);
    this.#tasks--;
  }

  *#perform<Result>(name: string, unstarted: Error, begin: () => Job<Result>): Job<Result> {
    const caller = this.#caller;
    this.#unstarted.delete(unstarted);
    const fromNs = this.#timers.now();
    if (this.#countCall(fromNs) > MAX_CALLS_AT_ONE_INSTANT) {
      const error = blamed(caller, new Error(`it keeps calling ${name} and no time passes; give its loop a sleep`));
      // Thrown from outside the generator, where the loop cannot catch it.
      yield () => {
        throw error;
      };
    }
    let failed = false;
    try {
      return yield* begin();
    } catch (error) {
      failed = true;
      // A stack trace has few frames. One that is taken here still reaches the user's line.
      if (error instanceof Error) Error.captureStackTrace(error);
      throw error;
    } finally {
      const waitedNs = this.#timers.now() - fromNs;
      if (caller.id !== undefined && waitedNs > 0)
        this.#env.note("job-waited", { id: caller.id, call: name, waitedNs, failed });
    }
  }

  #countCall(nowNs: Ns): number {
    if (nowNs !== this.#calls.atNs) this.#calls = { atNs: nowNs, count: 0 };
    return ++this.#calls.count;
  }

  #allowUnstarted(count: number): void {
    if (this.#unstarted.size > count) throw [...this.#unstarted][0];
  }
}
