import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { JournalEntry } from "../engine/journal.ts";
import type { Summary } from "../engine/summary.ts";
import type { Disks } from "../kernel/disk.ts";
import { InputError, UnreachableError } from "../kernel/errors.ts";
import { makeFolder, replaceFile, requireWritableFolder, writeFailure } from "../process/writing.ts";
import { seenFrom } from "../scenario/origin.ts";
import { type Scenario, toYaml, writeScenario } from "../scenario/scenario.ts";
import type { Chunk } from "./chunks.ts";
import { diskPaths } from "./disk-paths.ts";

export const RECORD_FILES = {
  scenario: "scenario.yaml",
  journal: "journal.jsonl",
  trace: "trace.jsonl",
  summary: "summary.json",
  chunks: "chunks.jsonl",
  disks: "disks",
} as const;

const scenarioText = (folder: string, scenario: Scenario) =>
  toYaml(seenFrom(folder, writeScenario(scenario), scenario.origin));

/** Also refuses a folder that cannot be written, so that no work is done for a record that cannot be kept. */
export function refuseToOverwrite(folder: string): void {
  if (Object.values(RECORD_FILES).some((file) => existsSync(join(folder, file)))) {
    throw new InputError(`${folder} already holds a record; choose another folder or remove it`);
  }
  requireWritableFolder(`the record in ${folder}`, folder);
}

export function isCutOffRecordOf(folder: string, scenario: Scenario): boolean {
  const file = join(folder, RECORD_FILES.scenario);
  const unfinished = existsSync(file) && !existsSync(join(folder, RECORD_FILES.summary));
  return unfinished && readFileSync(file, "utf8") === scenarioText(folder, scenario);
}

export function removeRecord(folder: string): void {
  for (const file of Object.values(RECORD_FILES)) rmSync(join(folder, file), { recursive: true, force: true });
}

const JOURNAL_BATCH = 1000;

/** Writes a record as its run goes. The summary comes last, so a record without one was cut off. */
export class RecordWriter {
  readonly folder: string;
  readonly #unwritten: JournalEntry[] = [];
  #failure: unknown;

  constructor(folder: string, scenario: Scenario) {
    this.folder = folder;
    refuseToOverwrite(folder);
    this.#guarded(() => {
      makeFolder(folder);
      writeFileSync(join(folder, RECORD_FILES.scenario), scenarioText(folder, scenario), { flag: "wx" });
      writeFileSync(join(folder, RECORD_FILES.journal), "");
      writeFileSync(join(folder, RECORD_FILES.trace), "");
    });
  }

  trace(text: string): void {
    this.#flushJournal();
    this.#guarded(() => appendFileSync(join(this.folder, RECORD_FILES.trace), text));
  }

  /** A guest may take thousands of turns a second, so those are written in batches, always ahead of the trace. */
  journal(entry: JournalEntry): void {
    if (this.#unwritten.push(entry) >= JOURNAL_BATCH || entry.type !== "program") this.#flushJournal();
  }

  chunks(chunks: readonly Chunk[]): void {
    this.#append(RECORD_FILES.chunks, chunks);
  }

  /** `scenario` is the one that ran: a run that was stopped has a shorter duration. */
  close(scenario: Scenario, summary: Summary, disks: Disks): void {
    this.#flushJournal();
    this.#guarded(() => {
      makeFolder(join(this.folder, RECORD_FILES.disks));
      for (const [node, files] of disks) {
        for (const [file, parts] of diskPaths([...files.keys()])) {
          const path = join(this.folder, RECORD_FILES.disks, node, ...parts);
          const bytes = files.get(file) ?? "";
          makeFolder(dirname(path));
          // An emulated disk keeps a program's empty folder as an empty file whose name ends in a slash.
          const isFolder = file.endsWith("/") && parts.length > 1 && bytes.length === 0;
          if (!isFolder) writeFileSync(path, bytes);
        }
      }
      replaceFile(join(this.folder, RECORD_FILES.scenario), scenarioText(this.folder, scenario));
      replaceFile(join(this.folder, RECORD_FILES.summary), `${JSON.stringify(summary, null, 2)}\n`);
    });
  }

  #flushJournal(): void {
    if (this.#unwritten.length > 0) this.#append(RECORD_FILES.journal, this.#unwritten.splice(0));
  }

  #append(file: string, items: readonly object[]): void {
    const lines = items.map((item) => `${JSON.stringify(item)}\n`);
    this.#guarded(() => appendFileSync(join(this.folder, file), lines.join("")));
  }

  /** After one failure nothing more is written, so that a record with a gap never passes for a whole one. */
  #guarded(write: () => void): void {
    if (this.#failure) throw this.#failure;
    try {
      write();
    } catch (error) {
      this.#failure = writeFailure(`the record in ${this.folder}`, error);
      const hasBegun = existsSync(join(this.folder, RECORD_FILES.trace));
      if (hasBegun && this.#failure instanceof UnreachableError)
        this.#failure.message += "; what was written so far still replays";
      throw this.#failure;
    }
  }
}
