import { setTimeout as sleep } from "node:timers/promises";
import type { Hosting } from "./hosting.ts";
import type { Round, Strike } from "./rounds.ts";
import type { LabWatch } from "./watch.ts";
import type { Workload } from "./workload.ts";

const CONFIRMATION_WAIT_MS = 2000;

const kindOf = ({ blow, part }: Strike) => `${blow} ${part.role}`;

/** Deals a campaign's rounds, and times each recovery. */
export class Storm {
  kills = 0;
  /** By kind, such as `freeze wire`. */
  readonly byKind = new Map<string, number>();
  /** The times from undoing the last blow until the lab was well, by the kind of a single blow or under `together`. */
  readonly recoveriesMs = new Map<string, number[]>();
  readonly #hosting: Hosting;
  readonly #watch: LabWatch;
  readonly #workload: Workload;

  constructor(hosting: Hosting, watch: LabWatch, workload: Workload) {
    this.#hosting = hosting;
    this.#watch = watch;
    this.#workload = workload;
  }

  async run(rounds: Iterable<Round>, stop: AbortSignal, onProgress: (kills: number) => void): Promise<void> {
    let sinceWell: Strike[] = [];
    for (const { strikes, onConfirmation, nextAfterMs } of rounds) {
      if (stop.aborted) break;
      if (onConfirmation && sinceWell.length === 0) await this.#workload.nextConfirmation(CONFIRMATION_WAIT_MS);
      const outcomes = await Promise.allSettled(strikes.map((strike) => this.#deal(strike)));
      await this.#watch.requireNoExit();
      for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
      sinceWell.push(...strikes);
      onProgress(this.kills);
      if (nextAfterMs !== undefined) {
        await sleep(nextAfterMs);
        continue;
      }
      const kind = sinceWell.length === 1 && sinceWell[0] ? kindOf(sinceWell[0]) : "together";
      this.recoveriesMs.set(kind, [...(this.recoveriesMs.get(kind) ?? []), await this.#watch.untilWell()]);
      sinceWell = [];
    }
    if (sinceWell.length > 0) await this.#watch.untilWell();
  }

  async #deal(strike: Strike): Promise<void> {
    if (strike.afterMs > 0) await sleep(strike.afterMs);
    const mend = await this.#hosting.strike(strike.part, strike.blow);
    this.kills++;
    this.byKind.set(kindOf(strike), (this.byKind.get(kindOf(strike)) ?? 0) + 1);
    await sleep(strike.forMs);
    await mend();
  }
}
