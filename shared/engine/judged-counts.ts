/** How often each check has had something to judge. The trace does not show it, so a checkpoint carries it. */
export class JudgedCounts {
  readonly #judged: Map<string, number>;
  readonly #violated = new Map<string, number>();

  constructor(from: Readonly<Record<string, number>> = {}) {
    this.#judged = new Map(Object.entries(from));
  }

  get byCheck(): Record<string, number> {
    return Object.fromEntries(this.#judged);
  }

  judged(check: string): void {
    this.#judged.set(check, (this.#judged.get(check) ?? 0) + 1);
  }

  /** A check has judged at least as often as it has failed, even if it does not say so. */
  violated(check: string): void {
    const count = (this.#violated.get(check) ?? 0) + 1;
    this.#violated.set(check, count);
    if (count > (this.#judged.get(check) ?? 0)) this.#judged.set(check, count);
  }
}
