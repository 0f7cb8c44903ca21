import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { MclError } from "../mcl/errors.ts";

/** Enough for the operations of the program and a typed line, a poll of every axis, and any that STOP has abandoned. */
const MAX_WAITING = 32;

export interface Operation<Result> {
  /** For the trace: at least its name, as `operation`. */
  readonly details: JsonObject;
  done(outcome: Result | MclError): void;
}

/** Gives one link to one operation at a time, and puts the start and the end of each in the trace. */
export class OperationQueue<Job extends Operation<Result>, Result> {
  readonly #env: Pick<NodeEnv, "note">;
  readonly #line: string;
  readonly #begin: (job: Job) => void;
  readonly #jobs: Job[] = [];

  constructor(env: Pick<NodeEnv, "note">, line: string, begin: (job: Job) => void) {
    this.#env = env;
    this.#line = line;
    this.#begin = begin;
  }

  add(job: Job): void {
    if (this.#jobs.length > MAX_WAITING) job.done(new MclError("BUSY", "TOO MANY OPERATIONS ARE WAITING"));
    else if (this.#jobs.push(job) === 1) this.#start(job);
  }

  /** Ends the current operation. */
  finish(outcome: Result | MclError, found: JsonObject = {}): void {
    const [job] = this.#jobs;
    if (!job) return;
    const result =
      outcome instanceof MclError ? { ok: false, code: outcome.code, error: outcome.message } : { ok: true };
    this.#env.note("operation-ended", { line: this.#line, ...job.details, ...found, ...result });
    job.done(outcome);
    this.#jobs.shift();
    if (this.#jobs[0]) this.#start(this.#jobs[0]);
  }

  #start(job: Job): void {
    this.#env.note("operation-began", { line: this.#line, ...job.details });
    this.#begin(job);
  }
}
