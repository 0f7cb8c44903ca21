import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { type Crew, type Example, Explorer, type SeedResult, type ShrinkJob } from "./explorer.ts";
import { CRASH } from "./trial.ts";

/** A node that eats memory then ends its thread, and not the campaign. */
const THREAD_HEAP_MB = 1024;

export const MAX_THREADS = 1024;

const THREAD = new URL(`./thread.${import.meta.url.slice(-2)}`, import.meta.url);

export interface ThreadSetup {
  /** A network is code, which cannot be passed to a thread; each loads the scenario for itself. */
  readonly source: { readonly given: string } | { readonly written: JsonObject; readonly modules: readonly string[] };
  readonly hangMs: number;
}

/** A seed to run, or a failure to shrink. */
export type Job = number | ShrinkJob;

export type ThreadAnswer =
  { readonly value: SeedResult | Example } | { readonly error: string; readonly badInput: boolean };

type Settle = (answer: ThreadAnswer | { readonly death: string }) => void;

/** Threads are started as jobs need them. The death of one is a crash found, and another takes its place. */
export class ThreadPool implements Crew {
  readonly capacity: number;
  readonly #scenario: Scenario;
  readonly #setup: ThreadSetup;
  readonly #threads = new Map<Worker, Settle | undefined>();
  readonly #waiting: { readonly job: Job; readonly settle: Settle }[] = [];

  constructor(scenario: Scenario, setup: ThreadSetup, threads: number) {
    this.#scenario = scenario;
    // Threads that share a core take that much longer without being stuck.
    this.#setup = { ...setup, hangMs: setup.hangMs * Math.ceil(threads / availableParallelism()) };
    this.capacity = threads;
  }

  runSeed(seed: number): Promise<SeedResult> {
    return this.#do(seed, (message) => ({
      seed,
      failures: [{ kind: CRASH, check: CRASH, message, t: 0 }],
      reached: [],
    }));
  }

  shrink(job: ShrinkJob): Promise<Example> {
    return this.#do(job, () => new Explorer(this.#scenario, this.#setup.hangMs).unshrunk(job));
  }

  /** Jobs that are unfinished stay so. */
  async close(): Promise<void> {
    const threads = [...this.#threads.keys()];
    this.#waiting.length = 0;
    this.#threads.clear();
    await Promise.all(threads.map((thread) => thread.terminate()));
  }

  async #do<Value>(job: Job, onDeath: (message: string) => Value): Promise<Value> {
    const answer = await new Promise<Parameters<Settle>[0]>((settle) => {
      this.#waiting.push({ job, settle });
      this.#dispatch();
    });
    if ("death" in answer) return onDeath(`the emulator's thread died: ${answer.death}`);
    if ("error" in answer) throw answer.badInput ? new InputError(answer.error) : new Error(answer.error);
    return answer.value as Value;
  }

  #dispatch(): void {
    const [idle] = [...this.#threads].find(([, settle]) => !settle) ?? [];
    const next = idle || this.#threads.size < this.capacity ? this.#waiting.shift() : undefined;
    if (!next) return;
    const thread = idle ?? this.#startThread();
    this.#threads.set(thread, next.settle);
    thread.postMessage(next.job);
  }

  #startThread(): Worker {
    const resourceLimits = { maxOldGenerationSizeMb: THREAD_HEAP_MB };
    const thread = new Worker(THREAD, { workerData: this.#setup, resourceLimits, stdout: true });
    // What a user's node prints must not get into the campaign's JSON.
    thread.stdout.on("data", (text) => process.stderr.write(text));
    const finish: Settle = (answer) => {
      if (!this.#threads.has(thread)) return;
      this.#threads.get(thread)?.(answer);
      if ("death" in answer) this.#threads.delete(thread);
      else this.#threads.set(thread, undefined);
      this.#dispatch();
    };
    thread.on("message", finish);
    thread.on("error", (error) => finish({ death: messageOf(error) }));
    thread.on("exit", (status) => finish({ death: `it exited with status ${status}` }));
    return thread;
  }
}
