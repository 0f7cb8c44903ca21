import type { EventQueue } from "../../shared/kernel/event-queue.ts";
import type { CommandOutcome } from "../../shared/kernel/step.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { ResultEvent, TraceEvent } from "../../shared/kernel/trace.ts";
import type { Command } from "../../shared/scenario/script.ts";
import { shortfall } from "./expectation.ts";

export type OnResult = (result: ResultEvent) => void;

interface Open {
  readonly command: Omit<Command, "args">;
  readonly givenAtNs: Ns;
  readonly onResult: OnResult | undefined;
}

/** Sees to it that every command gets exactly one result, and holds it to what was expected. */
export class CommandDesk {
  readonly #queue: EventQueue;
  readonly #emit: (event: TraceEvent) => void;
  readonly #open = new Map<number, Open>();
  #nextId = 0;

  constructor(queue: EventQueue, emit: (event: TraceEvent) => void) {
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
    const problem = judge && command.expect && shortfall(command.expect, result, t - givenAtNs);
    if (problem) {
      this.#emit({ t, type: "violation", check: "expect", message: `${node} ${command.do} ${problem}`, known: false });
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
