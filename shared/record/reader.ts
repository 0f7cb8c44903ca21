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
import { type Chunk, chunkSchema } from "./chunks.ts";
import { RECORD_FILES } from "./writer.ts";

/** The file is open only meanwhile, so a reader may be left unfinished. */
function readAt(file: string, position: number, buffer: Buffer): Buffer {
  const descriptor = openSync(file, "r");
  try {
    return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, position));
  } finally {
    closeSync(descriptor);
  }
}

/** A file's whole lines, each with its newline, in constant memory. A cut-off last line is left out. */
export function* readLines(file: string): Generator<string, void> {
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

/** A record's folder. One that was cut off opens as far as it is whole. */
export class RecordReader {
  readonly folder: string;
  readonly scenarioFile: string;
  /** Absent if the record was cut off. */
  readonly summary: StoredSummary | undefined;
  #endNs: Ns | undefined;

  constructor(folder: string) {
    this.folder = folder;
    this.scenarioFile = join(folder, RECORD_FILES.scenario);
    if (!existsSync(this.scenarioFile)) {
      throw new InputError(`${folder} is not a record: it has no ${RECORD_FILES.scenario}; make one with --out`);
    }
    this.summary = this.#readSummary(join(folder, RECORD_FILES.summary));
  }

  /** How far the record is whole. */
  get endNs(): Ns {
    this.#endNs ??= this.summary?.durationNs ?? this.#lastEventNs();
    return this.#endNs;
  }

  journal(): Journal {
    return { [Symbol.iterator]: () => this.#read(RECORD_FILES.journal, journalEntry, "a journal entry") };
  }

  /** Only a record saved from a live lab has any. */
  chunks(): Chunk[] {
    return [...this.#read(RECORD_FILES.chunks, chunkSchema, "a chunk's digest")];
  }

  traceLines(): Generator<string, void> {
    return readLines(join(this.folder, RECORD_FILES.trace));
  }

  *trace(): Generator<TraceEvent, void> {
    let number = 0;
    for (const line of this.traceLines()) {
      const event = parseJson(line);
      number++;
      if (!isEvent(event)) {
        throw new InputError(
          `${join(this.folder, RECORD_FILES.trace)}:${number}: this is not an event; the record is damaged`,
        );
      }
      yield event;
    }
  }

  #lastEventNs(): Ns {
    let t = 0;
    for (const event of this.trace()) t = event.t;
    return t;
  }

  *#read<T>(name: string, schema: z.ZodType<T>, what: string): Generator<T, void> {
    const file = join(this.folder, name);
    let number = 0;
    for (const line of readLines(file)) {
      const item = schema.safeParse(parseJson(line));
      number++;
      if (!item.success) throw new InputError(`${file}:${number}: this is not ${what}; the record is damaged`);
      yield item.data;
    }
  }

  #readSummary(file: string): StoredSummary | undefined {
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
