import type { Timer } from "../../kernel/event-queue.ts";
import type { Core } from "./core.ts";

/**
 * An event that firmware may put off millions of times, as when it feeds the watchdog. For speed it is only ever moved
 * earlier, so its action must check whether it is really due, and set the alarm again if not.
 */
export class Alarm {
  readonly #core: Core;
  readonly #action: () => void;
  #set: { readonly cycle: number; readonly timer: Timer } | undefined;

  constructor(core: Core, action: () => void) {
    this.#core = core;
    this.#action = action;
  }

  ringBy(cycle: number): void {
    if (this.#set && this.#set.cycle <= cycle) return;
    this.#set?.timer.cancel();
    const timer = this.#core.at(cycle, () => {
      this.#set = undefined;
      this.#action();
    });
    this.#set = { cycle, timer };
  }
}
