import { setTimeout as sleep } from "node:timers/promises";
import { UnreachableError } from "../../../shared/kernel/errors.ts";
import type { Json, JsonObject } from "../../../shared/kernel/json.ts";
import { Random } from "../../../shared/kernel/random.ts";
import type { Lab } from "../../../shared/lab/lab.ts";
import { Wakeup } from "../../../shared/process/wakeup.ts";
import { contextOf } from "../../../shared/scenario/scenario.ts";
import { type Drafts, timeOf, without } from "../drafts.ts";

const EVERY_MS = 250;
const MAX_UNANSWERED = 16;

/** What the lab said that it had stored: a command's result, or the time of a fault. */
export interface Confirmation {
  readonly action: JsonObject;
  readonly answer: Json;
}

/** Sends the commands of a network's exercise to a live lab, and remembers each one that is confirmed. */
export class Workload {
  readonly confirmed: Confirmation[] = [];
  readonly #lab: Lab;
  readonly #drafts: Drafts;
  #confirmation = new Wakeup();
  #failure: { readonly error: unknown } | undefined;

  constructor(lab: Lab, drafts: Drafts) {
    this.#lab = lab;
    this.#drafts = drafts;
  }

  /** Sends the action of a script's entry, and gives the lab's answer, or nothing if there was none. */
  async send(entry: JsonObject): Promise<Json | undefined> {
    const action = without(entry, "at", "every", "times", "until", "expect");
    try {
      const answer = await this.#lab.request(this.#drafts.base.network.name, { type: "act", action });
      this.confirmed.push({ action, answer });
      this.#confirmation.notify();
      return answer;
    } catch (error) {
      if (!(error instanceof UnreachableError)) this.#failure ??= { error };
      return undefined;
    }
  }

  nextConfirmation(longestMs: number): Promise<void> {
    this.#confirmation = new Wakeup();
    return this.#confirmation.wait(longestMs);
  }

  /** Throws if the lab has refused a command as bad input, since the exercise is then at fault. */
  async run(stop: AbortSignal): Promise<void> {
    let unanswered = 0;
    for (const entry of this.#entries()) {
      do await sleep(EVERY_MS);
      while (unanswered >= MAX_UNANSWERED && !stop.aborted);
      if (this.#failure) throw this.#failure.error;
      if (stop.aborted) return;
      unanswered++;
      void this.send(entry).finally(() => unanswered--);
    }
  }

  /** If the exercise has no commands, a heal is sent instead, so that there is always something that could be lost. */
  *#entries(): Generator<JsonObject> {
    const { base, exercise } = this.#drafts;
    const random = new Random(base.seed, "real workload");
    for (;;) {
      const entries = exercise.workload({ ...contextOf(base), random, fromNs: 0, toNs: exercise.stormNs });
      yield* entries.length > 0 ? entries.sort((a, b) => timeOf(a) - timeOf(b)) : [{ fault: "heal" }];
    }
  }
}
