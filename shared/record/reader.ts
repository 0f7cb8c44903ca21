import { closeSync, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import type * as z from "zod";
import { type Journal, journalEntry } from "../engine/journal.ts";
import { RECORD_FORMAT, type StoredSummary, summarySchema } from "../engine/summary.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord, parseJson } from "../kernel/json.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { readScenarioFile, type ScenarioSource } from "../scenario/load.ts";
import { type Chunk, chunkSchema } from "./chunks.ts";
import { RECORD_FILES } from "./writer.ts";

/** Opens the file for this one read, so that a reader which is left unfinished holds no descriptor. */
function readAt(file: string, position: number, buffer: Buffer): Buffer {
  const descriptor = openSync(file, "r");
  try {
    return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, position));
  } finally {
    closeSync(descriptor);
  }
}

/** A file's whole lines, each with its newline, in constant memory. A cut-off last line is left out. */
function* readLines(file: string): Generator<string, void> {
  if (!existsSync(file)) return;
  const buffer = Buffer.alloc(64 * 1024);
  const decoder = new StringDecoder("utf8");
  let rest = "";
  for (let position = 0; ; ) {
    const bytes = readAt(file, position, buffer);
    if (bytes.length === 0) return;
    position += bytes.length;
    const lines = (rest + decoder.write(bytes)).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield `${line}\n`;
  }
}

/** By type, the text that every event has. */
const TEXT_FIELDS = new Map([
  ["frame", ["medium", "from", "bytes"]],
  ["result", ["node", "do"]],
  ["fault", ["fault", "phase"]],
  ["note", ["node", "what"]],
  ["violation", ["check", "message"]],
]);

function isEvent(event: unknown): event is TraceEvent {
  if (!isRecord(event) || typeof event.t !== "number") return false;
  return TEXT_FIELDS.get(String(event.type))?.every((field) => typeof event[field] === "string") ?? false;
}

function by<T>(schema: z.ZodType<T>): (line: unknown) => T | undefined {
  return (line) => schema.safeParse(line).data;
}

/** Where a record's files are. Those of an archive are read from a copy. */
interface Location {
  /** The folder that messages name, and that the scenario's relative paths start from. */
  readonly place: string;
  pathOf(name: string): string;
}

/** A record. One that was cut off opens as far as it is whole. */
export class RecordReader {
  /** The record's path as the user gave it, which may be an archive. */
  readonly folder: string;
  /** Absent if the record was cut off. */
  readonly summary: StoredSummary | undefined;
  readonly #location: Location;
  #endNs: Ns | undefined;

  constructor(folder: string, location: Location = { place: folder, pathOf: (name) => join(folder, name) }) {
    this.folder = folder;
    this.#location = location;
    if (!this.has(RECORD_FILES.scenario)) {
      const reason = existsSync(folder) ? `it has no ${RECORD_FILES.scenario}` : "there is no such folder or file";
      throw new InputError(`${folder} is not a record: ${reason}; make one with --out`);
    }
    this.summary = this.#readSummary();
  }

  has(name: string): boolean {
    return existsSync(this.#location.pathOf(name));
  }

  scenarioSource(): ScenarioSource {
    const { scenario } = RECORD_FILES;
    return readScenarioFile(this.#shown(scenario), { includes: false, storedAt: this.#location.pathOf(scenario) });
  }

  /** The time up to which the record is whole. */
  get endNs(): Ns {
    this.#endNs ??= this.summary?.durationNs ?? this.#lastEventNs();
    return this.#endNs;
  }

  journal(): Journal {
    return { [Symbol.iterator]: () => this.#read(RECORD_FILES.journal, "a journal entry", by(journalEntry)) };
  }

  /** Only a record saved from a live lab has any. */
  chunks(): Chunk[] {
    return [...this.#read(RECORD_FILES.chunks, "a chunk's digest", by(chunkSchema))];
  }

  traceLines(): Generator<string, void> {
    return readLines(this.#location.pathOf(RECORD_FILES.trace));
  }

  trace(): Generator<TraceEvent, void> {
    return this.#read(RECORD_FILES.trace, "an event", (line) => (isEvent(line) ? line : undefined));
  }

  #shown(name: string): string {
    return join(this.#location.place, name);
  }

  #lastEventNs(): Ns {
    let t = 0;
    for (const event of this.trace()) t = event.t;
    return t;
  }

  /** `parse` gives `undefined` for a line that is not `what` it should be. */
  *#read<T>(name: string, what: string, parse: (line: unknown) => T | undefined): Generator<T, void> {
    const file = this.#shown(name);
    let number = 0;
    for (const line of readLines(this.#location.pathOf(name))) {
      const item = parse(parseJson(line));
      number++;
      if (item === undefined) throw new InputError(`${file}:${number}: this is not ${what}; the record is damaged`);
      yield item;
    }
  }

  #readSummary(): StoredSummary | undefined {
    const [file, path] = [this.#shown(RECORD_FILES.summary), this.#location.pathOf(RECORD_FILES.summary)];
    const written = existsSync(path) ? parseJson(readFileSync(path, "utf8")) : undefined;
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
