/** Which checks had something to judge. One that never did has passed a campaign without being tried. */
import { checksToRun } from "../../shared/engine/check-plan.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

export interface CheckCoverage {
  readonly check: string;
  /** What the check applies its rule to, or `null` if it does not declare that. */
  readonly judges: string | null;
  /** In how many runs it had something to judge. This is `null` whenever `judges` is. */
  readonly runs: number | null;
}

/** Adds up the counts of a campaign's runs. */
export class Judging {
  readonly #runs = new Map<string, number>();
  readonly #times = new Map<string, number>();

  get times(): Record<string, number> {
    return Object.fromEntries(this.#times);
  }

  add(counts: Readonly<Record<string, number>>): void {
    for (const [check, count] of Object.entries(counts)) {
      this.#runs.set(check, (this.#runs.get(check) ?? 0) + 1);
      this.#times.set(check, (this.#times.get(check) ?? 0) + count);
    }
  }

  coverage(scenario: Scenario): CheckCoverage[] {
    return checksToRun(scenario).map(({ name, judges }) => ({
      check: name,
      judges: judges ?? null,
      runs: judges === undefined ? null : (this.#runs.get(name) ?? 0),
    }));
  }
}
