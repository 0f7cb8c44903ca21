import { hex } from "../../../../shared/kernel/bytes.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { remove } from "../../../../shared/kernel/lists.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { BROADCAST } from "../options.ts";
import { type Message, taskAnsweredBy } from "../packets/message.ts";
import { TASKS } from "../packets/task.ts";

/** Ours: longer than the longest packet of another node and a backlog on the PC's line. */
const ANSWER_SECONDS = 30;

const ANSWERING: readonly number[] = [TASKS["read-port"], TASKS["read-clock"], TASKS["queue-status"]];

interface Awaited {
  readonly from: number;
  readonly task: number;
  timer?: Timer;
}

/** An ACK says only that a task arrived. Its answer is a message of its own, so the PC says when one fails to come. */
export class AwaitedAnswers {
  readonly #env: Pick<NodeEnv, "after" | "note" | "print">;
  readonly #awaited: Awaited[] = [];

  constructor(env: Pick<NodeEnv, "after" | "note" | "print">) {
    this.#env = env;
  }

  /** A queued task may wait for any length of time, so only an immediate one is awaited. */
  sending({ destination: from, task }: Message): void {
    const isAwaited = from !== BROADCAST && task?.start === "immediate" && ANSWERING.includes(task.number);
    if (isAwaited) this.#awaited.push({ from, task: task.number });
  }

  /** Starts the wait, unless the answer has overtaken the ACK. */
  concluded(acknowledged: boolean): void {
    const awaited = this.#awaited.find(({ timer }) => !timer);
    if (!awaited) return;
    if (!acknowledged) {
      remove(this.#awaited, awaited);
      return;
    }
    const [from, task] = [awaited.from, hex(awaited.task)];
    awaited.timer = this.#env.after(ANSWER_SECONDS * SECOND, () => {
      remove(this.#awaited, awaited);
      this.#env.note("answer-missing", { from, task });
      this.#env.print(`No answer from node ${from} to task ${task} in ${ANSWER_SECONDS} s\n`);
    });
  }

  /**
   * An answer is credited to the newest acknowledged request. If it went to the oldest, steady polling would for ever
   * delay the report of a lost answer.
   */
  hear(from: number, text: string): void {
    const task = taskAnsweredBy(text);
    const candidates = this.#awaited.filter((other) => other.from === from && other.task === task);
    const awaited = candidates.findLast(({ timer }) => timer) ?? candidates[0];
    awaited?.timer?.cancel();
    if (awaited) remove(this.#awaited, awaited);
  }
}
