import type { Ns } from "../../../../shared/kernel/time.ts";
import type { TraceEvent } from "../../../../shared/kernel/trace.ts";
import type { CheckContext } from "../../../../shared/network/definition.ts";

/** A `drift` fault can slow a node's time-outs to half speed. */
const SLOWEST_CLOCK = 2;

/** What nodes owe by a certain time. A node that loses power owes nothing. Each is judged as it is met or missed. */
export class Deadlines {
  readonly #context: Pick<CheckContext, "after" | "report" | "judged">;
  readonly #owed = new Map<string, { readonly node: string; cancel(): void }>();

  constructor(context: Pick<CheckContext, "after" | "report" | "judged">) {
    this.#context = context;
  }

  event(event: TraceEvent): void {
    if (event.type !== "fault" || event.fault !== "power-off" || event.phase !== "start") return;
    for (const [key, { node }] of this.#owed) if (node === event.node) this.#forget(key);
  }

  has(key: string): boolean {
    return this.#owed.has(key);
  }

  /** Sets a deadline by the node's own clock, or puts it off. */
  set(key: string, node: string, withinNs: Ns, message: string): void {
    this.#forget(key);
    const timer = this.#context.after(SLOWEST_CLOCK * withinNs, () => {
      this.#owed.delete(key);
      this.#context.judged();
      this.#context.report(message);
    });
    this.#owed.set(key, { node, cancel: () => timer.cancel() });
  }

  meet(key: string): void {
    if (this.has(key)) this.#context.judged();
    this.#forget(key);
  }

  #forget(key: string): void {
    this.#owed.get(key)?.cancel();
    this.#owed.delete(key);
  }
}
