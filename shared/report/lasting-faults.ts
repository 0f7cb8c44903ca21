import type { FaultDescription } from "../faults/describe.ts";
import { RESTART } from "../faults/restart.ts";
import type { FaultEvent } from "../kernel/trace.ts";

export type FaultKinds = readonly Pick<FaultDescription, "name" | "hasEnd">[];

/** The end of a fault repeats the fields of its start. */
const keyOf = ({ t: _t, phase: _phase, ...fields }: FaultEvent) => JSON.stringify(fields);

/** Pairs each fault's end with its start. */
export class LastingFaults<Item> {
  readonly #open: { key: string; item: Item }[] = [];
  readonly #ending: ReadonlySet<string>;

  constructor(kinds: FaultKinds) {
    this.#ending = new Set(kinds.flatMap(({ name, hasEnd }) => (hasEnd ? name : [])));
  }

  /** Whether this event starts a fault whose end the trace will show. */
  opens({ fault, phase }: FaultEvent): boolean {
    return phase === "start" && this.#ending.has(fault);
  }

  get open(): Item[] {
    return this.#open.map(({ item }) => item);
  }

  /** A start keeps its item. Gives the items of the faults that this event ends. */
  add(event: FaultEvent, item: Item): Item[] {
    const key = keyOf(event);
    // A restart ends them all, and then starts again those that are still in force.
    if (event.fault === RESTART) return this.#open.splice(0).map((open) => open.item);
    if (this.opens(event)) this.#open.push({ key, item });
    const index = event.phase === "end" ? this.#open.findIndex((open) => open.key === key) : -1;
    return index < 0 ? [] : this.#open.splice(index, 1).map((open) => open.item);
  }
}
