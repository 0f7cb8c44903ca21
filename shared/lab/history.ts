import type { Journal } from "../engine/journal.ts";
import { required } from "../kernel/assert.ts";
import { applyWrite, type Files } from "../kernel/disk.ts";
import type { Chunk } from "../record/chunks.ts";
import { type Archive, type Commit, wholeDisks } from "./commit.ts";
import { JournalSpool } from "./journal-spool.ts";
import { asCommit, type Snapshot } from "./snapshot.ts";

type Streamed<T> = Omit<T, "journal"> & { readonly journal: Journal };

type Stretch = Pick<Chunk, "firstLine" | "lines">;

const endOf = ({ firstLine, lines }: Stretch) => firstLine + lines;

/** Takes away the stretches that a new one from `firstLine` replaces, or all of them if the rest would not meet it. */
function makeWayFor<T extends Stretch>(stretches: T[], firstLine: number): T[] {
  const kept = stretches.findLastIndex((stretch) => stretch.firstLine < firstLine) + 1;
  const last = stretches[kept - 1];
  return stretches.splice(last && endOf(last) === firstLine ? kept : 0);
}

/**
 * Folds commits, from a base on, into one. A broker may have lost its newest messages at any point,
 * so what comes later replaces whatever it overlaps, and what lies before a gap is forgotten.
 */
export class History {
  readonly #disks = new Map<string, Files>();
  readonly #journal = new JournalSpool();
  readonly #chunks: Chunk[] = [];
  readonly #trace: (Stretch & Pick<Commit, "trace">)[] = [];
  readonly #traceLimit: number;
  #firstEntry = 0;
  #traceLength = 0;
  #base: Commit["base"];
  #last: Streamed<Commit> | undefined;

  /** Older trace is forgotten beyond that many characters. */
  constructor(traceLimit = Infinity) {
    this.#traceLimit = traceLimit;
  }

  get empty(): boolean {
    return !this.#last;
  }

  /** Add archives before commits, so that a commit replaces whatever it overlaps. */
  addArchive({ firstEntry, journal, chunks }: Streamed<Archive>): void {
    const offset = firstEntry - this.#firstEntry;
    if (offset < 0 || offset > this.#journal.length) this.#firstEntry = firstEntry;
    this.#journal.truncate(firstEntry - this.#firstEntry);
    for (const entry of journal) this.#journal.push(entry);
    if (chunks[0]) makeWayFor(this.#chunks, chunks[0].firstLine);
    for (const chunk of chunks) this.#chunks.push(chunk);
  }

  addCommit(commit: Streamed<Commit>): void {
    if (commit.base) this.#disks.clear();
    this.#base = commit.base ?? this.#base;
    if (!this.#base) return;
    this.addArchive(commit);
    for (const write of commit.writes) {
      const files = this.#disks.get(write.node) ?? new Map();
      this.#disks.set(write.node, files);
      applyWrite(files, write);
    }
    this.#last = commit;
    const { firstLine, lines, trace } = commit;
    for (const replaced of makeWayFor(this.#trace, firstLine)) this.#traceLength -= replaced.trace.length;
    if (lines > 0) this.#trace.push({ firstLine, lines, trace });
    this.#traceLength += trace.length;
    while (this.#traceLength > this.#traceLimit) this.#traceLength -= this.#trace.shift()?.trace.length ?? 0;
  }

  /** Only for a history that is known to be short. */
  asCommit(): Commit {
    return asCommit(this.snapshot());
  }

  snapshot(): Snapshot {
    const last = required(this.#last, "a commit");
    const firstLine = this.#trace[0]?.firstLine ?? endOf(last);
    return {
      ...last,
      base: this.#base,
      writes: wholeDisks(this.#disks),
      firstEntry: this.#firstEntry,
      journal: this.#journal.snapshot(),
      chunks: this.#chunks.filter((chunk) => endOf(chunk) <= endOf(last)),
      firstLine,
      lines: endOf(last) - firstLine,
      trace: this.#trace.map(({ trace }) => trace).join(""),
    };
  }
}
