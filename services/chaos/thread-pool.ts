import type { Piscina } from "piscina";
import { InputError, messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { endThreads, hangLimitMs, startThreads } from "../../shared/process/threads.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { loadScenario } from "../loader/scenarios.ts";
import { type Example, Explorer, type SeedResult, type ShrinkJob, type WorkerPool } from "./explorer.ts";
import { CRASH } from "./failure.ts";
import type { CalmRun } from "./program-exercise.ts";

/** A scenario as a user names it on the command line. */
export interface NamedScenario {
  readonly given: string;
  readonly sets?: readonly string[];
  readonly chaos?: Scenario["chaos"];
}

export async function loadNamed({ given, sets, chaos }: NamedScenario): Promise<Scenario> {
  const loaded = await loadScenario(given, sets);
  return { ...loaded, chaos: chaos ?? loaded.chaos };
}

export interface ThreadSetup {
  /** A network is code, which cannot be passed to a thread; each loads the scenario for itself. */
  readonly source:
    | NamedScenario
    // This was written from a file that the user named, so its module and its programs may run.
    | { readonly own: JsonObject }
    | { readonly written: JsonObject; readonly modules: readonly string[] };
  readonly hangMs: number;
}

/** A seed to run, a failure to shrink, or the run without faults. */
export type Job = number | ShrinkJob | "observe";

const ERRORS = { input: InputError, unreachable: UnreachableError, bug: Error };

/** A job's error is returned, not thrown, so that a rejection can only mean that the thread died. */
export type ThreadAnswer =
  { readonly value: SeedResult | Example | CalmRun } | { readonly error: string; readonly kind: keyof typeof ERRORS };

/** Runs jobs on worker threads. The death of a thread is reported as a crash, and another takes its place. */
export class ThreadPool implements WorkerPool {
  readonly capacity: number;
  readonly #scenario: Scenario;
  readonly #setup: ThreadSetup;
  readonly #threads: Piscina<Job, ThreadAnswer>;
  readonly #shrinking = new AbortController();
  readonly #shrinkingStopped = whenAborted(this.#shrinking.signal);
  #closed = false;

  constructor(scenario: Scenario, setup: ThreadSetup, threads: number) {
    this.capacity = threads;
    this.#scenario = scenario;
    this.#setup = { ...setup, hangMs: hangLimitMs(setup.hangMs, threads) };
    this.#threads = startThreads("services/chaos/thread.js", threads, this.#setup);
  }

  runSeed(seed: number): Promise<SeedResult> {
    return this.#run(seed, (message) => ({
      seed,
      failures: [{ kind: CRASH, check: CRASH, message, t: 0 }],
      reached: [],
      judged: {},
    }));
  }

  shrink(job: ShrinkJob): Promise<Example> {
    const unshrunk = () => new Explorer(this.#scenario, this.#setup.hangMs).unshrunk(job);
    return Promise.race([this.#run(job, unshrunk), this.#shrinkingStopped.then(unshrunk)]);
  }

  observe(): Promise<CalmRun> {
    return this.#run("observe", (message) => {
      throw new UnreachableError(message);
    });
  }

  /** Failures that are being shrunk, and any later ones, are given back as they are. */
  stopShrinking(): void {
    this.#shrinking.abort();
  }

  /** The promises of unfinished jobs never settle. */
  close(): Promise<void> {
    this.#closed = true;
    return endThreads(this.#threads);
  }

  async #run<Value>(job: Job, onDeath: (message: string) => Value): Promise<Value> {
    const answer = await this.#threads.run(job).catch((error: unknown) => ({ death: messageOf(error) }));
    if (this.#closed) return new Promise(() => {});
    if ("death" in answer) return onDeath(`the emulator's thread died: ${answer.death}`);
    if ("error" in answer) throw new ERRORS[answer.kind](answer.error);
    return answer.value as Value;
  }
}
