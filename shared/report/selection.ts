/**
 * Which events of a long record go into its report, so that a browser can still open it: the
 * start, the end, the run-up to the first violations, and the rare events in between.
 */
import type { TraceEvent } from "../kernel/trace.ts";
import type { Entry, Gap } from "./model.ts";
import { CAPACITY, sortOf } from "./retention.ts";

/** In events of ordinary size. A record that fits the first two is kept whole. */
export const BUDGET = { start: 8000, end: 12_000, runUp: 300 } as const;

const RUN_UPS = { known: 10, unknown: 20 } as const;
const HEX_DIGITS_AN_EVENT = 128;

/** A long frame takes as much room as several events. */
const weightOf = (event: TraceEvent) =>
  1 + (event.type === "frame" ? Math.floor(event.bytes.length / HEX_DIGITS_AN_EVENT) : 0);

export class Selection {
  readonly #kept = new Map<number, Entry>();
  /** The latest events, oldest first. */
  readonly #recent = new Map<number, Entry>();
  readonly #rare = { fault: 0, terminal: 0, known: 0, unknown: 0 };
  #oldestRecent = 0;
  #recentWeight = 0;
  #weight = 0;
  #count = 0;

  add(event: TraceEvent): void {
    const entry = { seq: this.#count++, event };
    this.#weight += weightOf(event);
    this.#remember(entry);
    if (this.#isWorthKeeping(event) || this.#weight <= BUDGET.start) this.#kept.set(entry.seq, entry);
  }

  get result(): { entries: Entry[]; gaps: Gap[]; omitted: number } {
    const entries = [...new Map([...this.#kept, ...this.#recent]).values()].sort((a, b) => a.seq - b.seq);
    const gaps = entries.slice(1).flatMap(({ seq, event }, index) => {
      const before = entries[index] as Entry;
      return seq === before.seq + 1 ? [] : { fromNs: before.event.t, toNs: event.t };
    });
    return { entries, gaps, omitted: this.#count - entries.length };
  }

  #remember(entry: Entry): void {
    this.#recent.set(entry.seq, entry);
    this.#recentWeight += weightOf(entry.event);
    while (this.#recentWeight > BUDGET.end) {
      this.#recentWeight -= weightOf((this.#recent.get(this.#oldestRecent) as Entry).event);
      this.#recent.delete(this.#oldestRecent++);
    }
  }

  #isWorthKeeping(event: TraceEvent): boolean {
    if (event.type === "violation") {
      const sort = event.known ? "known" : "unknown";
      if (this.#rare[sort] < RUN_UPS[sort]) this.#keepRunUp();
      return this.#rare[sort]++ < CAPACITY.violation;
    }
    const sort = sortOf(event);
    return (sort === "fault" || sort === "terminal") && this.#rare[sort]++ < CAPACITY[sort];
  }

  #keepRunUp(): void {
    for (let seq = this.#count - 1, weight = 0; seq >= this.#oldestRecent && weight < BUDGET.runUp; seq--) {
      const entry = this.#recent.get(seq) as Entry;
      this.#kept.set(seq, entry);
      weight += weightOf(entry.event);
    }
  }
}
