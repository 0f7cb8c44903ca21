import { applyWrite, type Files } from "../../shared/kernel/disk.ts";
import type { Chunk } from "../../shared/record/chunks.ts";
import type { JournalEntry } from "../../shared/record/journal.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Checkpoint } from "../wire/checkpoint.ts";
import type { Archive, Commit } from "./commit.ts";

export interface TracePiece {
  readonly firstLine: number;
  readonly text: string;
}

/** A live run as its commits tell it: the whole journal, every digest, and the end of the trace. */
export class History {
  readonly scenario: Scenario;
  readonly disks = new Map<string, Files>();
  readonly trace: TracePiece[] = [];
  checkpoint: Checkpoint | undefined;
  ended = false;
  lines = 0;
  entries = 0;
  readonly #journal = new Map<number, JournalEntry>();
  readonly #chunks = new Map<number, Chunk>();
  readonly #traceLimit: number;
  #traceLength = 0;

  constructor(scenario: Scenario, traceLimit = Infinity) {
    this.scenario = scenario;
    this.#traceLimit = traceLimit;
    for (const { name } of scenario.nodes) this.disks.set(name, new Map());
  }

  get journal(): JournalEntry[] {
    return inOrder(this.#journal).slice(0, this.entries);
  }

  get chunks(): Chunk[] {
    return inOrder(this.#chunks).filter((chunk) => chunk.firstLine + chunk.lines <= this.lines);
  }

  addArchive({ firstEntry, journal, chunks }: Archive): void {
    for (const [offset, entry] of journal.entries()) this.#journal.set(firstEntry + offset, entry);
    for (const chunk of chunks) {
      if (chunk.lines > (this.#chunks.get(chunk.firstLine)?.lines ?? 0)) this.#chunks.set(chunk.firstLine, chunk);
    }
  }

  addCommit(commit: Commit): void {
    this.addArchive(commit);
    for (const files of commit.base ? this.disks.values() : []) files.clear();
    for (const write of commit.writes) applyWrite(this.disks.get(write.node) ?? new Map(), write);
    this.checkpoint = commit.checkpoint;
    this.ended = commit.ended;
    this.lines = commit.firstLine + commit.lines;
    this.entries = commit.firstEntry + commit.journal.length;
    if (commit.lines > 0) this.trace.push({ firstLine: commit.firstLine, text: commit.trace });
    this.#traceLength += commit.trace.length;
    while (this.#traceLength > this.#traceLimit) this.#traceLength -= this.trace.shift()?.text.length ?? 0;
  }

  /** Unaffected by later commits. */
  copy(): History {
    const copy = new History(this.scenario);
    copy.addArchive({ firstEntry: 0, journal: this.journal, chunks: this.chunks });
    for (const [node, files] of this.disks) copy.disks.set(node, new Map(files));
    for (const piece of this.trace) copy.trace.push(piece);
    return Object.assign(copy, {
      checkpoint: this.checkpoint,
      ended: this.ended,
      lines: this.lines,
      entries: this.entries,
    });
  }
}

function inOrder<T>(items: ReadonlyMap<number, T>): T[] {
  return [...items].sort(([a], [b]) => a - b).map(([, item]) => item);
}
