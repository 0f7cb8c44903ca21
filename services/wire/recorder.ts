import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { TraceDigest, traceLine } from "../../shared/record/digest.ts";
import type { JournalEntry } from "../../shared/record/journal.ts";
import type { Summary } from "../../shared/record/summary.ts";
import { RecordWriter } from "../../shared/record/writer.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Run, RunObserver } from "./run.ts";

/** Hashes a run's trace and, given a folder, writes its record. */
export class Recorder implements RunObserver {
  readonly #writer: RecordWriter | undefined;
  readonly #digest: TraceDigest;

  constructor(scenario: Scenario, folder?: string) {
    const writer = folder === undefined ? undefined : new RecordWriter(folder, scenario);
    this.#writer = writer;
    this.#digest = new TraceDigest(writer && ((text) => writer.trace(text)));
  }

  event(event: TraceEvent): void {
    this.#digest.add(traceLine(event));
  }

  journal(entry: JournalEntry): void {
    this.#writer?.journal(entry);
  }

  summary(run: Run): Summary {
    return run.tally.summary(run.now, this.#digest.hex, run.ended);
  }

  /** Keeps the trace that led up to a crash. */
  flush(): void {
    this.#digest.flush();
  }

  close(run: Run): Summary {
    const summary = this.summary(run);
    this.#writer?.close(run.scenario, summary, run.disks);
    return summary;
  }
}
