import type { JournalEntry } from "../engine/journal.ts";
import type { Run, RunObserver } from "../engine/run.ts";
import type { DiskWrite } from "../kernel/disk.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import { ChunkHasher } from "../record/chunks.ts";
import { traceLine } from "../record/digest.ts";
import { writeScenario } from "../scenario/scenario.ts";
import { COMMIT_FORMAT, type Commit, wholeDisks } from "./commit.ts";

/** How much of a run is already stored. */
export interface Position {
  readonly lines: number;
  readonly entries: number;
}

/** Gathers what has happened since the last commit. */
export class CommitBuffer implements RunObserver {
  /** Roughly the size of the next commit. */
  bytes = 0;
  #position: Position;
  readonly #hasher: ChunkHasher;
  readonly #lines: string[] = [];
  readonly #journal: JournalEntry[] = [];
  readonly #writes: Commit["writes"] = [];

  constructor(position: Position = { lines: 0, entries: 0 }) {
    this.#position = position;
    this.#hasher = new ChunkHasher(position.lines);
  }

  event(event: TraceEvent): void {
    const line = traceLine(event);
    this.#lines.push(line);
    this.#hasher.add(line);
    this.bytes += line.length;
  }

  journal(entry: JournalEntry): void {
    this.#journal.push(entry);
    this.bytes += JSON.stringify(entry).length;
  }

  diskWrite(node: string, write: DiskWrite): void {
    this.#writes.push({ node, ...write });
    this.bytes += write.file.length + 2 * write.bytes.length;
  }

  /** Call it between instants. */
  take(run: Run, base: boolean): Commit {
    const { lines: firstLine, entries: firstEntry } = this.#position;
    const lines = this.#lines.splice(0);
    const journal = this.#journal.splice(0);
    const writes = this.#writes.splice(0);
    this.#position = { lines: firstLine + lines.length, entries: firstEntry + journal.length };
    this.bytes = 0;
    return {
      format: COMMIT_FORMAT,
      checkpoint: run.checkpoint,
      ended: run.ended,
      ...(run.abandoned !== undefined && { abandoned: run.abandoned }),
      base: base ? { scenario: writeScenario(run.scenario), version: VERSION } : undefined,
      writes: base ? wholeDisks(run.disks) : writes,
      firstEntry,
      journal,
      chunks: this.#hasher.take(),
      firstLine,
      lines: lines.length,
      trace: lines.join(""),
    };
  }
}
