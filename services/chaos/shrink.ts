/**
 * Makes a failing draft small. Each pass proposes simpler drafts, and one is kept if it still fails
 * in the same way. The passes repeat until none helps. The order is fixed and the limit is a count
 * of runs, not a time, so a seed always shrinks to the same scenario.
 */

import { InputError } from "../../shared/kernel/errors.ts";
import { isRecord, type Json, type JsonObject } from "../../shared/kernel/json.ts";
import { formatDuration, MILLISECOND, type Ns, SECOND } from "../../shared/kernel/time.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import { type Draft, type Drafts, preempted, timeOf, without, withoutPreempt } from "./drafts.ts";
import type { Failure } from "./failure.ts";

/**
 * Without these fields an entry or a node would be invalid, or harder to read. The last two give registers their names.
 */
const KEPT_FIELDS = new Set(["at", "node", "do", "fault", "medium", "type", "registers", "map"]);

const SHORT_TEXT = 8;

/** Each way to make a value simpler in one place: with a field or an item less, or with a text half as long. */
function* simplerForms(value: Json | undefined): Generator<Json> {
  if (typeof value === "string" && value.length > SHORT_TEXT) yield value.slice(0, 2 * Math.floor(value.length / 4));
  if (Array.isArray(value) && value.length > 1) yield* value.map((_, index) => value.toSpliced(index, 1));
  if (!isRecord(value)) return;
  const mapping = value as JsonObject;
  for (const key of Object.keys(mapping).filter((field) => !KEPT_FIELDS.has(field))) {
    yield without(mapping, key);
    for (const simpler of simplerForms(mapping[key])) yield { ...mapping, [key]: simpler };
  }
}

const movedTo = (entry: JsonObject, t: Ns) => ({ ...entry, at: formatDuration(t) });

/** A draft, and how it fails. */
export interface Failing {
  readonly draft: Draft;
  readonly failure: Failure;
}

/** Runs a draft, and gives the failure that is being shrunk if the draft still has it. */
type Fails = (draft: Draft) => Failure | undefined;

export const shrink = (drafts: Drafts, start: Failing, runs: number, fails: Fails): Failing =>
  new Shrinker(drafts, start, runs, fails).run();

class Shrinker {
  draft: Draft;
  failure: Failure;
  readonly #drafts: Drafts;
  readonly #fails: Fails;
  #runsLeft: number;

  constructor(drafts: Drafts, start: Failing, runs: number, fails: Fails) {
    this.#drafts = drafts;
    this.#fails = fails;
    this.draft = start.draft;
    this.failure = start.failure;
    this.#runsLeft = runs;
  }

  run(): Failing {
    for (let before: Draft | undefined; before !== this.draft && this.#runsLeft > 0; ) {
      before = this.draft;
      this.#endEarly();
      // This comes before the runs can be used up, since the report says that a finding needs any `preempt` that it
      // keeps.
      this.#remove(
        () => preempted(this.draft.nodes),
        (gone) => ({ ...this.draft, nodes: withoutPreempt(this.draft.nodes, gone) }),
      );
      this.#remove(
        () => this.draft.script,
        (gone) => ({ ...this.draft, script: this.draft.script.filter((entry) => !gone.includes(entry)) }),
      );
      this.#remove(
        () => (this.#keepsSetting ? [] : Object.keys(this.draft.nodes)),
        (gone) => this.#drafts.withoutNodes(this.draft, gone),
      );
      this.#startEarly();
      this.#simplifyFields();
    }
    return this;
  }

  /**
   * With guests, nodes and settings are not shrunk. A program would also fail without its slave, which proves nothing.
   */
  get #keepsSetting(): boolean {
    return hasGuests(this.#drafts.base);
  }

  /** Keeps a proposed draft if it still fails. One that is not a valid scenario costs no run. */
  #accepts(propose: () => Draft): boolean {
    if (this.#runsLeft <= 0) return false;
    try {
      const draft = propose();
      const failure = this.#fails(draft);
      this.#runsLeft--;
      if (failure) Object.assign(this, { draft, failure });
      return failure !== undefined;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  /** Delta debugging: take away halves, then quarters, down to single items. */
  #remove<Item>(items: () => readonly Item[], lacking: (gone: readonly Item[]) => Draft): void {
    for (let size = Math.ceil(items().length / 2); size >= 1; size = size > 1 ? Math.ceil(size / 2) : 0) {
      for (let end = items().length; end > 0; end -= size) {
        const gone = items().slice(Math.max(0, end - size), end);
        this.#accepts(() => lacking(gone));
      }
    }
  }

  /** A run with a probe is not shortened: a probe that came before the network had settled would always fail. */
  #endEarly(): void {
    const { draft, failure } = this;
    const durationNs = SECOND * (Math.floor(failure.t / SECOND) + 1);
    if (draft.probed || durationNs >= draft.durationNs) return;
    this.#accepts(() => ({ ...draft, durationNs, script: draft.script.filter((entry) => timeOf(entry) <= failure.t) }));
  }

  /** Moves the script towards time 0, then rounds each entry's time. */
  #startEarly(): void {
    for (const [index] of this.draft.script.entries()) {
      const { script } = this.draft;
      const times = script.map(timeOf);
      const idleNs = (times[index] ?? 0) - (times[index - 1] ?? 0);
      // Whole seconds keep an entry's place in a periodic protocol's cycle.
      const wholeNs = [1, 2, 3, 4].map((seconds) => idleNs - (idleNs % SECOND) - seconds * SECOND);
      const shifted = (shiftNs: Ns) =>
        script.map((entry, at) => (at < index ? entry : movedTo(entry, Math.max(0, timeOf(entry) - shiftNs))));
      for (const shiftNs of [index === 0 ? idleNs : idleNs - SECOND, ...wholeNs]) {
        if (shiftNs > 0 && this.#accepts(() => ({ ...this.draft, script: shifted(shiftNs) }))) break;
      }
    }
    for (const [index, entry] of this.draft.script.entries()) {
      const t = timeOf(entry);
      for (const unitNs of [SECOND, 100 * MILLISECOND, 10 * MILLISECOND]) {
        if (t % unitNs === 0 || this.#accepts(() => this.#withEntry(index, movedTo(entry, t - (t % unitNs))))) break;
      }
    }
  }

  #simplifyFields(): void {
    for (const [index] of this.draft.script.entries()) {
      this.#simplify(
        () => this.draft.script[index],
        (entry) => this.#withEntry(index, entry),
      );
    }
    if (this.#keepsSetting) return;
    for (const name of Object.keys(this.draft.nodes)) {
      this.#simplify(
        () => this.draft.nodes[name],
        (node) => ({ ...this.draft, nodes: { ...this.draft.nodes, [name]: node } }),
      );
    }
    for (const part of ["options", "media"] as const) {
      this.#simplify(
        () => this.draft[part],
        (simpler) => ({ ...this.draft, [part]: simpler }),
      );
    }
  }

  /**
   * Tries each simpler form. They come in the order of the fields, so after a success we skip those already refused.
   */
  #simplify(current: () => JsonObject | undefined, using: (simpler: JsonObject) => Draft): void {
    for (let refused = 0; this.#runsLeft > 0; ) {
      const simpler = [...simplerForms(current())][refused];
      if (simpler === undefined) return;
      if (!this.#accepts(() => using(simpler as JsonObject))) refused++;
    }
  }

  #withEntry(index: number, entry: JsonObject): Draft {
    return { ...this.draft, script: this.draft.script.with(index, entry) };
  }
}
