/**
 * Which events of a long record go into its report, so that a browser can still open it: the start, the end, the run-up
 * to the first violations, the frames around faults and damage, and the rare events in between.
 */
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { type Mark, markOf } from "./marks.ts";
import type { Entry, Gap, Report } from "./model.ts";
import { CAPACITY, sortOf } from "./retention.ts";

/** In events of ordinary size. A record that fits the first two is kept whole. `scenes` is for each kind of mark. */
export const BUDGET = { start: 8000, end: 12_000, runUp: 300, scenes: 4000 } as const;

/** On each side of a marked event. A bus with few frames and many notes meets the second limit first. */
const SCENE = { frames: 4, events: 40 } as const;

const RUN_UPS = { known: 10, unknown: 20 } as const;
const HEX_DIGITS_AN_EVENT = 128;

/** A long frame takes as much room as several events. */
const weightOf = (event: TraceEvent) =>
  1 + (event.type === "frame" ? Math.floor(event.bytes.length / HEX_DIGITS_AN_EVENT) : 0);

const isFull = (side: readonly Entry[]) =>
  side.length >= SCENE.events || side.filter(({ event }) => event.type === "frame").length >= SCENE.frames;

/** A scene is a marked event with its neighbours. Over the budget every other one goes, so they still span the run. */
class Scenes {
  #scenes: Entry[][] = [];
  /** What has followed each of the latest scenes so far. */
  readonly #aftermaths = new Map<Entry[], Entry[]>();
  #every = 1;
  #seen = 0;
  #weight = 0;

  get entries(): Entry[] {
    return this.#scenes.flat();
  }

  open(runUp: () => Entry[]): void {
    if (this.#seen++ % this.#every !== 0) return;
    const scene = runUp();
    this.#scenes.push(scene);
    this.#aftermaths.set(scene, []);
  }

  follow(entry: Entry): void {
    for (const [scene, aftermath] of this.#aftermaths) {
      scene.push(entry);
      aftermath.push(entry);
      if (!isFull(aftermath)) continue;
      this.#aftermaths.delete(scene);
      this.#weight += weigh(scene);
    }
    if (this.#weight > BUDGET.scenes && this.#scenes.length > 1) this.#thin();
  }

  #thin(): void {
    for (const scene of this.#scenes.filter((_, index) => index % 2 === 1)) {
      if (!this.#aftermaths.delete(scene)) this.#weight -= weigh(scene);
    }
    this.#scenes = this.#scenes.filter((_, index) => index % 2 === 0);
    this.#every *= 2;
  }
}

const weigh = (entries: readonly Entry[]) => entries.reduce((sum, { event }) => sum + weightOf(event), 0);

export class Selection {
  readonly #wantedAt: ReadonlySet<Ns>;
  readonly #kept = new Map<number, Entry>();
  /** The latest events, oldest first. */
  readonly #recent = new Map<number, Entry>();
  readonly #rare = { fault: 0, terminal: 0, known: 0, unknown: 0 };
  readonly #marks: Partial<Record<Mark, number>> = {};
  readonly #scenes = new Map<Mark, Scenes>();
  #oldestRecent = 0;
  #recentWeight = 0;
  #weight = 0;
  #count = 0;

  /** What happens at the times `wantedAt` is kept in any case. */
  constructor(wantedAt: readonly Ns[] = []) {
    this.#wantedAt = new Set(wantedAt);
  }

  add(event: TraceEvent): void {
    const entry = { seq: this.#count++, event };
    this.#weight += weightOf(event);
    this.#remember(entry);
    for (const scenes of this.#scenes.values()) scenes.follow(entry);
    const mark = markOf(event);
    if (mark) this.#marks[mark] = (this.#marks[mark] ?? 0) + 1;
    const isAtStart = this.#weight <= BUDGET.start;
    if (this.#isRare(event) || isAtStart || this.#wantedAt.has(event.t)) this.#kept.set(entry.seq, entry);
    // How a network comes back after a fault matters as much as how it went down.
    const kind = event.type === "fault" ? "fault" : mark;
    if (kind && !isAtStart) this.#scenesOf(kind).open(() => [...this.#before(entry, isFull), entry]);
  }

  get result(): Pick<Report, "entries" | "gaps" | "omitted" | "marks"> {
    const around = [...this.#scenes.values()].flatMap((scenes) => scenes.entries);
    const entries = [...new Set([...this.#kept.values(), ...around, ...this.#recent.values()])];
    entries.sort((a, b) => a.seq - b.seq);
    const gaps = entries.slice(1).flatMap(({ seq, event }, index): Gap[] => {
      const before = entries[index] as Entry;
      const events = seq - before.seq - 1;
      return events === 0 ? [] : [{ fromNs: before.event.t, toNs: event.t, events, afterSeq: before.seq }];
    });
    return { entries, gaps, omitted: this.#count - entries.length, marks: this.#marks };
  }

  #scenesOf(mark: Mark): Scenes {
    const scenes = this.#scenes.get(mark) ?? new Scenes();
    this.#scenes.set(mark, scenes);
    return scenes;
  }

  #remember(entry: Entry): void {
    this.#recent.set(entry.seq, entry);
    this.#recentWeight += weightOf(entry.event);
    while (this.#recentWeight > BUDGET.end) {
      this.#recentWeight -= weightOf((this.#recent.get(this.#oldestRecent) as Entry).event);
      this.#recent.delete(this.#oldestRecent++);
    }
  }

  #isRare(event: TraceEvent): boolean {
    if (event.type === "violation") {
      const sort = event.known ? "known" : "unknown";
      if (this.#rare[sort] < RUN_UPS[sort]) this.#keepRunUp();
      return this.#rare[sort]++ < CAPACITY.violation;
    }
    const sort = sortOf(event);
    return (sort === "fault" || sort === "terminal") && this.#rare[sort]++ < CAPACITY[sort];
  }

  #keepRunUp(): void {
    const runUp = this.#before({ seq: this.#count }, (entries) => weigh(entries) >= BUDGET.runUp);
    for (const entry of runUp) this.#kept.set(entry.seq, entry);
  }

  /** The latest first. */
  #before({ seq }: Pick<Entry, "seq">, isEnough: (entries: readonly Entry[]) => boolean): Entry[] {
    const entries: Entry[] = [];
    for (let at = seq - 1; at >= this.#oldestRecent && !isEnough(entries); at--) {
      entries.push(this.#recent.get(at) as Entry);
    }
    return entries;
  }
}
