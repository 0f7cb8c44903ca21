/** The breaks that a guest sends, and the warnings for those that go wrong. */
import type { Timer } from "./event-queue.ts";
import type { NodeEnv } from "./node.ts";
import type { SerialLine } from "./serial-line.ts";
import { MICROSECOND, type Ns, SECOND } from "./time.ts";

/**
 * We warn of a break that lasts this long, since a live lab has no end at which to warn. No protocol's comes near it.
 */
const STUCK_AFTER_S = 10;

export class SerialBreak {
  readonly #line: SerialLine;
  readonly #env: Pick<NodeEnv, "now" | "after" | "note">;
  #current: { readonly fromNs: Ns; readonly stuck: Timer } | undefined;
  #longestNs = 0;
  #hasWarned = false;

  constructor(line: SerialLine, env: Pick<NodeEnv, "now" | "after" | "note">) {
    this.#line = line;
    this.#env = env;
  }

  set(on: boolean): void {
    if (!this.#line.setBreak) {
      if (on) this.#warn("sends a break, which the medium does not carry");
    } else if (on !== (this.#current !== undefined)) {
      if (on) this.#begin();
      else this.#end();
      this.#line.setBreak(on);
    }
  }

  /**
   * Warns of a break that is on when the run ends, unless the guest has sent one as long before, as it may do
   * regularly.
   */
  stop(): void {
    const lengthNs = this.#lengthNs;
    if (lengthNs <= this.#longestNs) return;
    this.#warn(`began a break and had not ended it when the run ended, ${Math.round(lengthNs / MICROSECOND)} µs later`);
    // The trace has a break only once it has ended.
    this.set(false);
  }

  get #lengthNs(): Ns {
    return this.#current ? this.#env.now() - this.#current.fromNs : 0;
  }

  #begin(): void {
    const warn = () => this.#warn(`began a break and has not ended it after ${STUCK_AFTER_S} s`);
    this.#current = { fromNs: this.#env.now(), stuck: this.#env.after(STUCK_AFTER_S * SECOND, warn) };
  }

  #end(): void {
    this.#longestNs = Math.max(this.#longestNs, this.#lengthNs);
    this.#current?.stuck.cancel();
    this.#current = undefined;
  }

  #warn(what: string): void {
    if (!this.#hasWarned) this.#env.note("program-warning", { text: `the program ${what}` });
    this.#hasWarned = true;
  }
}
