import { required } from "../../shared/kernel/assert.ts";
import { applyWrite, type Files } from "../../shared/kernel/disk.ts";
import type { Chunk } from "../../shared/record/chunks.ts";
import type { JournalEntry } from "../../shared/record/journal.ts";
import { type Archive, type Commit, wholeDisks } from "./commit.ts";

const inOrder = <T>(items: ReadonlyMap<number, T>) => [...items].sort(([a], [b]) => a - b);

/** Folds commits, from a base on, into one. */
export class History {
  readonly #disks = new Map<string, Files>();
  readonly #journal = new Map<number, JournalEntry>();
  readonly #chunks = new Map<number, Chunk>();
  readonly #trace: Pick<Commit, "firstLine" | "trace">[] = [];
  readonly #traceLimit: number;
  #traceLength = 0;
  #base: Commit["base"];
  #last: Commit | undefined;

  /** Older trace is forgotten beyond that many characters. */
  constructor(traceLimit = Infinity) {
    this.#traceLimit = traceLimit;
  }

  get empty(): boolean {
    return !this.#last;
  }

  addArchive({ firstEntry, journal, chunks }: Archive): void {
    for (const [offset, entry] of journal.entries()) this.#journal.set(firstEntry + offset, entry);
    for (const chunk of chunks) {
      if (chunk.lines > (this.#chunks.get(chunk.firstLine)?.lines ?? 0)) this.#chunks.set(chunk.firstLine, chunk);
    }
  }

  addCommit(commit: Commit): void {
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
    if (commit.lines > 0) this.#trace.push({ firstLine: commit.firstLine, trace: commit.trace });
    this.#traceLength += commit.trace.length;
    while (this.#traceLength > this.#traceLimit) this.#traceLength -= this.#trace.shift()?.trace.length ?? 0;
  }

  /** An archive may be newer than the last commit; what lies beyond that commit is left out. */
  asCommit(): Commit {
    const last = required(this.#last, "a commit");
    const entries = last.firstEntry + last.journal.length;
    const endLine = last.firstLine + last.lines;
    const journal = inOrder(this.#journal).filter(([index]) => index < entries);
    const chunks = new Map([...this.#chunks, ...last.chunks.map((chunk) => [chunk.firstLine, chunk] as const)]);
    const firstLine = this.#trace[0]?.firstLine ?? endLine;
    return {
      ...last,
      base: this.#base,
      writes: wholeDisks(this.#disks),
      firstEntry: journal[0]?.[0] ?? entries,
      journal: journal.map(([, entry]) => entry),
      chunks: inOrder(chunks).flatMap(([, chunk]) => (chunk.firstLine + chunk.lines <= endLine ? [chunk] : [])),
      firstLine,
      lines: endLine - firstLine,
      trace: this.#trace.map(({ trace }) => trace).join(""),
    };
  }
}
