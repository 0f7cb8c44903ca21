import type { FaultEvent } from "../kernel/trace.ts";
import { INSTANT_FAULTS } from "../network/outages.ts";

export const isLasting = ({ fault }: FaultEvent) => !INSTANT_FAULTS.has(fault);

/** The end of a fault repeats the fields of its start. */
const keyOf = ({ t: _t, phase: _phase, ...fields }: FaultEvent) => JSON.stringify(fields);

/** Pairs each fault's end with its start. */
export class LastingFaults<Item> {
  readonly #open: { key: string; item: Item }[] = [];

  get open(): Item[] {
    return this.#open.map(({ item }) => item);
  }

  /** A start keeps its item; an end gives back that of its start. */
  add(event: FaultEvent, item: Item): Item | undefined {
    const key = keyOf(event);
    if (event.phase === "start") {
      if (isLasting(event)) this.#open.push({ key, item });
      return undefined;
    }
    const index = this.#open.findIndex((open) => open.key === key);
    return index < 0 ? undefined : this.#open.splice(index, 1)[0]?.item;
  }
}
