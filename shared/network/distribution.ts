/** Percentiles of any number of samples, in bounded memory. Each is exact to three significant digits. */
export class Distribution {
  readonly #counts = new Map<number, number>();
  #count = 0;
  #sum = 0;
  #max: number | null = null;

  add(value: number): void {
    const rounded = Number(value.toPrecision(3));
    this.#counts.set(rounded, (this.#counts.get(rounded) ?? 0) + 1);
    this.#count++;
    this.#sum += value;
    this.#max = Math.max(this.#max ?? value, value);
  }

  get mean(): number | null {
    return this.#count > 0 ? this.#sum / this.#count : null;
  }

  get max(): number | null {
    return this.#max;
  }

  /** By nearest rank: the least sample that at least this percentage of them do not exceed. */
  percentile(percent: number): number | null {
    let rank = Math.ceil((percent * this.#count) / 100);
    for (const [value, count] of [...this.#counts].sort(([a], [b]) => a - b)) {
      rank -= count;
      if (rank <= 0) return Math.min(value, this.#max ?? value);
    }
    return null;
  }
}
