/** Warns of faults that have had no effect, since a network would otherwise seem to have survived them. */
import type { Fault } from "../faults/kind.ts";
import type { Wiring } from "../faults/targets.ts";

/** A live lab may be given faults without end. */
const MAX_KEPT = 100;

/** Puts the name of the fault's node or medium before the text. */
export function warningOn({ values: { node, from, medium } }: Fault, text: string): string {
  const where = node ?? from ?? medium;
  return where ? `${where}: ${text}` : text;
}

/** The warning for a fault that is known to have no effect before it runs. An error in its `noEffect` is passed on. */
export function foreseenWarning(fault: Fault, wiring: Wiring): string | undefined {
  const text = fault.kind.noEffect?.(fault.values, wiring);
  return text ? warningOn(fault, text) : undefined;
}

export class FaultWarnings {
  readonly #noted = new Set<string>();
  /** A repeating entry gives the same fault each time, and is warned of only if it never meets a frame. */
  readonly #unmet = new Map<Fault, string>();
  readonly #met = new WeakSet<Fault>();

  note(warning: string): void {
    if (this.#noted.size < MAX_KEPT) this.#noted.add(warning);
  }

  /** Keeps a warning that is withdrawn if the fault meets a frame. */
  expectFrame(fault: Fault, warning: string): void {
    if (!this.#met.has(fault) && !this.#unmet.has(fault) && this.#unmet.size < MAX_KEPT)
      this.#unmet.set(fault, warning);
  }

  met(fault: Fault): void {
    this.#met.add(fault);
    this.#unmet.delete(fault);
  }

  unmet(fault: Fault): string | undefined {
    return this.#unmet.get(fault);
  }

  /** The warnings so far, except those for faults that are in force and so may yet meet a frame. */
  settled(inForce: ReadonlySet<Fault>): string[] {
    return [...this.#noted, ...[...this.#unmet].flatMap(([fault, warning]) => (inForce.has(fault) ? [] : warning))];
  }
}
