import { closeSync, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { type JournalEntry, journalEntry } from "./journal.ts";
import { RECORD_FORMAT, type Summary, summarySchema } from "./summary.ts";
import { RECORD_FILES } from "./writer.ts";

/** A file's whole lines, each with its newline, in constant memory. A cut-off last line is left out. */
export function* readLines(file: string): Generator<string, void> {
  if (!existsSync(file)) return;
  const descriptor = openSync(file, "r");
  const buffer = Buffer.alloc(64 * 1024);
  const decoder = new StringDecoder("utf8");
  try {
    let rest = "";
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      const lines = (rest + decoder.write(buffer.subarray(0, length))).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) yield `${line}\n`;
    }
  } finally {
    closeSync(descriptor);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A record's folder. One that was cut off opens as far as it is whole. */
export class RecordReader {
  readonly folder: string;
  readonly scenarioFile: string;
  /** Absent if the record was cut off. */
  readonly summary: Summary | undefined;

  constructor(folder: string) {
    this.folder = folder;
    this.scenarioFile = join(folder, RECORD_FILES.scenario);
    if (!existsSync(this.scenarioFile)) {
      throw new InputError(`${folder} is not a record: it has no ${RECORD_FILES.scenario}; make one with --out`);
    }
    this.summary = this.#readSummary(join(folder, RECORD_FILES.summary));
  }

  journal(): JournalEntry[] {
    const file = join(this.folder, RECORD_FILES.journal);
    return [...readLines(file)].map((line, index) => {
      const entry = journalEntry.safeParse(parseJson(line));
      if (!entry.success)
        throw new InputError(`${file}:${index + 1}: this is not a journal entry; the record is damaged`);
      return entry.data;
    });
  }

  traceLines(): Generator<string, void> {
    return readLines(join(this.folder, RECORD_FILES.trace));
  }

  *trace(): Generator<TraceEvent, void> {
    let number = 0;
    for (const line of this.traceLines()) {
      const event = parseJson(line);
      number++;
      if (!isRecord(event) || typeof event.t !== "number" || typeof event.type !== "string") {
        throw new InputError(
          `${join(this.folder, RECORD_FILES.trace)}:${number}: this is not an event; the record is damaged`,
        );
      }
      yield event as unknown as TraceEvent;
    }
  }

  #readSummary(file: string): Summary | undefined {
    const written = existsSync(file) ? parseJson(readFileSync(file, "utf8")) : undefined;
    if (!isRecord(written)) return undefined;
    if (typeof written.format === "number" && written.format > RECORD_FORMAT) {
      throw new InputError(
        `${file} has format ${written.format}, and this release reads up to ${RECORD_FORMAT}; upgrade Multidrop`,
      );
    }
    const summary = summarySchema.safeParse(written);
    if (summary.success) return summary.data;
    throw new InputError(
      `${file}: ${summary.error.issues[0]?.path.join(".")} is missing or wrong; the record is damaged`,
    );
  }
}
