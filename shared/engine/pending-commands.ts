import type { EventQueue } from "../kernel/event-queue.ts";
import type { CommandOutcome } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { ResultEvent, TraceEvent } from "../kernel/trace.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { Command } from "../scenario/script.ts";
import { caselessWords, shortfall } from "./expectation.ts";

export type OnResult = (result: ResultEvent) => void;

interface Open {
  readonly command: Omit<Command, "args">;
  readonly givenAtNs: Ns;
  readonly onResult: OnResult | undefined;
}

/** Commands that await a result. Each gets exactly one, which is compared with its `expect`. */
export class PendingCommands {
  readonly #queue: EventQueue;
  readonly #emit: (event: TraceEvent) => void;
  readonly #judged: (check: string) => void;
  readonly #words: ReadonlySet<string>;
  readonly #open = new Map<number, Open>();
  #nextId = 0;

  constructor(
    scenario: Scenario,
    queue: EventQueue,
    emit: (event: TraceEvent) => void,
    judged: (check: string) => void,
  ) {
    this.#judged = judged;
    this.#words = caselessWords(scenario);
    this.#queue = queue;
    this.#emit = emit;
  }

  get unanswered() {
    return [...this.#open.values()].map(({ command }) => ({ node: command.node, do: command.do }));
  }

  open(command: Open["command"], onResult?: OnResult): number {
    this.#open.set(this.#nextId, { command, givenAtNs: this.#queue.now, onResult });
    return this.#nextId++;
  }

  settle(node: string, id: number, outcome: CommandOutcome, judge = true): void {
    const open = this.#open.get(id);
    if (open?.command.node !== node) return;
    this.#open.delete(id);
    const { command, givenAtNs, onResult } = open;
    const t = this.#queue.now;
    const result: ResultEvent = outcome.ok
      ? { t, type: "result", node, do: command.do, ok: true, value: outcome.value }
      : { t, type: "result", node, do: command.do, ok: false, error: outcome.error };
    this.#emit(result);
    if (judge && command.expect) this.#judged(BUILT_IN.expect);
    const problem = judge && command.expect && shortfall(command.expect, result, t - givenAtNs, this.#words);
    if (problem) {
      this.#emit({
        t,
        type: "violation",
        check: BUILT_IN.expect,
        message: `${node} ${command.do} ${problem}`,
        known: false,
      });
    }
    onResult?.(result);
  }

  /** Fails the open commands of one node, or of all. */
  fail(error: string, { node, judge = true }: { node?: string; judge?: boolean }): void {
    for (const [id, { command }] of this.#open) {
      if (!node || command.node === node) this.settle(command.node, id, { ok: false, error }, judge);
    }
  }
}
