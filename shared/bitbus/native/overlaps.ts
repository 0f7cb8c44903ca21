/**
 * Finds the memory that two 8051 tasks each take for their own. Tasks may share a byte on purpose, so only what a
 * compiler or the executive has placed counts: a C task's variables and code, and any task's register bank.
 */
import { hex } from "../../kernel/bytes.ts";
import type { Task } from "../executive/executive.ts";
import type { Memory } from "../hardware/memory.ts";
import { type CVariables, cVariablesOf } from "./c-variables.ts";
import { BANK_BYTES, FREE_START } from "./firmware-map.ts";

interface Claims {
  readonly task: Task;
  readonly variables: CVariables | undefined;
  /** Cells of the data site. */
  readonly external: ReadonlySet<number>;
  /** The on-chip bytes that it has written and does not put back, its own bank among them. */
  readonly written: Set<number>;
}

const span = (start: number, count: number) => Array.from({ length: Math.max(0, count) }, (_, index) => start + index);

export class Overlaps {
  readonly #memory: Memory;
  readonly #userBytes: number;
  readonly #claims = new Map<Task, Claims>();

  constructor(memory: Memory, userBytes: number) {
    this.#memory = memory;
    this.#userBytes = userBytes;
  }

  add(task: Task): void {
    const variables = cVariablesOf(this.#memory, task.descriptor.entry);
    const addresses = variables?.external.flatMap(({ start, bytes }) => span(start, bytes)) ?? [];
    const external = new Set(addresses.map((address) => this.#memory.cellOfData(address)));
    const claims = { task, variables, external, written: new Set(span(task.registerBank * BANK_BYTES, BANK_BYTES)) };
    for (const other of this.#claims.values()) {
      const shared = addresses.find((address) => other.external.has(this.#memory.cellOfData(address)));
      if (shared !== undefined) {
        const advice = "link one with another --xram-loc";
        report(task, shared, `has variables at external ${hex(shared, 4)}, as task ${other.task.id} has; ${advice}`);
      }
      compareOnChip(claims, other);
      compareOnChip(other, claims);
    }
    this.#claims.set(task, claims);
    const needed = Math.max(...(variables?.borrowed ?? [])) + 1 - FREE_START;
    if (needed <= this.#userBytes) return;
    const advice = `start it at a reset, or link the board's first image with --reserve ${needed}`;
    report(
      task,
      FREE_START,
      `needs ${needed} bytes of on-chip RAM, and the board reserved ${this.#userBytes}; ${advice}`,
    );
  }

  remove(task: Task): void {
    const borrowed = [...(this.#claims.get(task)?.variables?.borrowed ?? [])];
    this.#claims.delete(task);
    if (!task.native?.isBetweenCalls) return;
    for (const { task: other, variables, written } of this.#claims.values()) {
      const wasPreempted = other.descriptor.priority < task.descriptor.priority && other.native?.isBetweenCalls;
      const isInUse = (at: number) => (written.has(at) || variables?.borrowed?.has(at)) && (wasPreempted || !variables);
      const lost = borrowed.find(isInUse);
      if (lost === undefined) continue;
      report(
        task,
        lost,
        `was deleted while it ran, before it had given on-chip ${hex(lost, 2)} back to task ${other.id}`,
      );
    }
  }

  /** Whether a write by the task to this on-chip byte would be its first, and so must be passed to `onWritten`. */
  isUnclaimed(task: Task, address: number): boolean {
    const claims = this.#claims.get(task);
    return claims !== undefined && !claims.written.has(address) && !claims.variables?.borrowed?.has(address);
  }

  onWritten(task: Task, address: number): void {
    const claims = this.#claims.get(task);
    if (!claims) return;
    claims.written.add(address);
    for (const other of this.#claims.values()) if (other !== claims) compareOnChip(claims, other);
  }

  onCodeChanged(cell: number): void {
    for (const { task, variables } of this.#claims.values()) {
      const { entry } = task.descriptor;
      const offset = (cell - this.#memory.cellOfCode(entry)) & (this.#memory.code.length - 1);
      if (!variables || entry + offset >= variables.codeEnd) continue;
      const code = `${hex(entry, 4)} to ${hex(variables.codeEnd - 1, 4)}`;
      report(task, entry, `had its code, ${code}, written over; delete it first, or link the new code elsewhere`);
    }
  }
}

function report(task: Task, address: number, what: string): void {
  task.faults.reportOfTask({ fault: "overlap", address, what });
}

/** Reports the first byte by which the writer harms the other. */
function compareOnChip(writer: Claims, other: Claims): void {
  const { task } = writer;
  const keepsOwnOnChip = ({ variables }: Claims) => variables !== undefined && !variables.borrowed;
  for (const address of writer.written) {
    const bank = Math.floor(address / BANK_BYTES);
    const isOwnBank = bank === task.registerBank;
    const isBorrowed = other.variables?.borrowed?.has(address);
    const clashes = isBorrowed
      ? task.descriptor.priority > other.task.descriptor.priority
      : !isOwnBank && keepsOwnOnChip(writer) && keepsOwnOnChip(other) && other.written.has(address);
    const inOthersBank = !isOwnBank && bank === other.task.registerBank;
    if (!clashes && !inOthersBank) continue;
    const kept = inOthersBank ? "its registers" : "variables";
    report(task, address, `uses on-chip ${hex(address, 2)}, where task ${other.task.id} has ${kept}`);
    return;
  }
}
