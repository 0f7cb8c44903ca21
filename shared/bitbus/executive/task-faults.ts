/** A task's mistakes, as the notes that the verdict lists as warnings. */
import { hex } from "../../kernel/bytes.ts";
import type { JsonObject } from "../../kernel/json.ts";

export interface Mistake {
  readonly fault:
    | "stack-overflow"
    | "firmware-ram"
    | "no-ram"
    | "firmware-register"
    | "jump-to-nowhere"
    | "bad-call"
    | "overlap"
    | "shared-interrupt";
  /** What was reached: a byte, a register, or an interrupt's number. */
  readonly address: number;
  /** Completes "task 1 …". */
  readonly what: string;
}

/** A task that has gone astray would otherwise fill the trace. */
const MAX_NOTED = 16;

export class TaskFaults {
  last: string | undefined;
  /** Gives the address of the instruction at fault, in an 8051 task. */
  instructionAt?: () => number;
  readonly #task: number;
  readonly #note: (what: string, details: JsonObject) => void;
  /** What has been reported: the addresses of 8051 instructions, and the texts of other mistakes. */
  readonly #noted = new Set<number | string>();

  constructor(task: number, note: (what: string, details: JsonObject) => void) {
    this.#task = task;
    this.#note = note;
  }

  wouldReport(key: number | string | undefined = this.instructionAt?.()): boolean {
    return this.#noted.size < MAX_NOTED && (key === undefined || !this.#noted.has(key));
  }

  /**
   * Reports a mistake in what the task is doing now: once for each instruction, or in TypeScript once for each kind.
   */
  report(mistake: Mistake, pc = this.instructionAt?.()): void {
    this.#add(pc ?? mistake.what.replace(/\b[\dA-F]+\b/g, ""), mistake, pc);
  }

  /** Reports a mistake that belongs to no one instruction. */
  reportOfTask(mistake: Mistake): void {
    this.#add(mistake.what, mistake, undefined);
  }

  /** Forgets what has been reported, so that the next mistake is reported even if the limit has been reached. */
  forget(): void {
    this.#noted.clear();
  }

  #add(key: number | string, { fault, address, what }: Mistake, pc: number | undefined): void {
    if (!this.wouldReport(key)) return;
    const task = this.#task;
    this.#noted.add(key);
    this.last = pc === undefined ? `task ${task} ${what}` : `task ${task}, at ${hex(pc, 4)}, ${what}`;
    this.#note("task-fault", { task, fault, ...(pc !== undefined && { pc }), address, text: this.last });
  }
}
