import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";

/** The station's 86/35 as its tasks see it: a clock whose timers do not fire while it hangs. */
export class Processor {
  readonly #env: Pick<NodeEnv, "now" | "after">;
  /** Defined while it hangs. */
  #overdue: (() => void)[] | undefined;

  constructor(env: Pick<NodeEnv, "now" | "after">) {
    this.#env = env;
  }

  now(): Ns {
    return this.#env.now();
  }

  after(delayNs: Ns, action: () => void): Timer {
    let cancelled = false;
    const timer = this.#env.after(delayNs, () => {
      if (this.#overdue) this.#overdue.push(() => cancelled || action());
      else action();
    });
    return {
      cancel() {
        cancelled = true;
        timer.cancel();
      },
    };
  }

  hang(): void {
    this.#overdue ??= [];
  }

  resume(): void {
    const overdue = this.#overdue ?? [];
    this.#overdue = undefined;
    for (const action of overdue) action();
  }
}
