import type { NodeInput, Step } from "../kernel/step.ts";

/**
 * Wakes and syncs are not counted, because a replay has others than its run had: it leaves out a guest's idle turns,
 * and syncs no disk.
 */
export const isCounted = ({ type }: NodeInput) => type !== "wake" && type !== "sync";

/** How many inputs each node has had in an epoch. Unlike a step's number, that is the same in a run and its replay. */
export class InputCounts {
  readonly #counts = new Map<string, number>();

  of(node: string): number {
    return this.#counts.get(node) ?? 0;
  }

  add({ node, input }: Step): void {
    if (isCounted(input)) this.#counts.set(node, this.of(node) + 1);
  }
}
