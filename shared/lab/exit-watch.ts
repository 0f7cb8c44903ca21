import { printedLine } from "../engine/printed-line.ts";
import { hasFailed, ProgramLife } from "../engine/program-exit.ts";
import type { NodeOutput, Step } from "../kernel/step.ts";
import { SECOND } from "../kernel/time.ts";

/** A program that fails this soon after its power-on has not started, as when a library or its script is missing. */
const START_NS = SECOND;

export interface FailedExit {
  readonly cause: string;
  readonly atStart: boolean;
}

/** Follows the steps of a node that runs a real program, since such a node stays on when its program has gone. */
export class ExitWatch {
  /** Until the node's power next goes or comes. */
  failed: FailedExit | undefined;
  #life = new ProgramLife();
  #poweredAtNs = 0;

  /** Gives the failure, if it came in this step. */
  see({ t, node, input }: Step, outputs: readonly NodeOutput[]): FailedExit | undefined {
    if (input.type === "power-on" || input.type === "power-off") {
      this.failed = undefined;
      this.#life = new ProgramLife();
      this.#poweredAtNs = t;
    }
    for (const output of outputs) {
      if (output.type !== "note") continue;
      const note = { ...output.details, t, type: output.type, node, what: output.what };
      const line = printedLine(note);
      if (line !== undefined) this.#life.printed(line);
      if (!hasFailed(note)) continue;
      this.failed = { cause: this.#life.exitText(note), atStart: t - this.#poweredAtNs < START_NS };
      return this.failed;
    }
    return undefined;
  }
}
