import type { JournalEntry } from "../engine/journal.ts";
import type { Run, RunObserver } from "../engine/run.ts";
import type { Summary } from "../engine/summary.ts";
import { Crash } from "../kernel/crash.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { TraceDigest, traceLine } from "./digest.ts";
import { RecordWriter } from "./writer.ts";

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
    return run.tally.summary(run, this.#digest.hex);
  }

  /** Keeps the trace that led up to an error. After a crash the record is whole, and says that the run was abandoned. */
  closeAfter(error: unknown, run: Run): void {
    run.killGuests();
    this.#digest.flush();
    if (!(error instanceof Crash)) return;
    run.abandon(error.message);
    this.close(run);
  }

  close(run: Run): Summary {
    const summary = this.summary(run);
    this.#writer?.close(run.scenario, summary, run.disks);
    return summary;
  }
}
