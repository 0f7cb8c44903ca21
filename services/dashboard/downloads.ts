/** A live network's record so far, or an export of it, as one file. */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { finished, Readable } from "node:stream";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { createGzip } from "node:zlib";
import { packTar } from "modern-tar/fs";
import { matchName } from "../../shared/fields/problem.ts";
import { InputError, UnreachableError } from "../../shared/kernel/errors.ts";
import type { Lab } from "../../shared/lab/lab.ts";
import { saveRecord } from "../../shared/lab/save.ts";
import { removeWithThisProcess } from "../../shared/process/leftovers.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { type Exporter, FORMATS } from "../../shared/report/formats.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";

const RECORD = "record";
const MAX_AT_ONCE = 4;
const PIECES_BETWEEN_YIELDS = 200;

export interface Download {
  readonly file: string;
  readonly body: Readable;
}

/** The lab may share this process, and must go on while a long export is made. */
async function* inTurns(pieces: ReturnType<Exporter>): AsyncGenerator<Uint8Array> {
  let count = 0;
  for (const piece of pieces) {
    yield typeof piece === "string" ? Buffer.from(piece) : piece;
    if (++count % PIECES_BETWEEN_YIELDS === 0) await yieldToEventLoop();
  }
}

export class Downloads {
  readonly #lab: Lab;
  readonly #modules: readonly string[];
  #open = 0;

  constructor(lab: Lab, modules: readonly string[]) {
    this.#lab = lab;
    this.#modules = modules;
  }

  /** The record is written to a temporary folder, which goes when the body ends or is abandoned, or with this process. */
  async start(network: string, given: string): Promise<Download> {
    const format = matchName(given, [RECORD, ...Object.keys(FORMATS)], "format", []);
    if (this.#open >= MAX_AT_ONCE) throw new UnreachableError("other downloads are still going on; try again");
    this.#open++;
    let folder: string | undefined;
    let forget = () => {};
    const cleanUp = async () => {
      this.#open--;
      if (folder) await rm(folder, { recursive: true, force: true });
      forget();
    };
    try {
      folder = await mkdtemp(join(tmpdir(), "multidrop-download-"));
      forget = removeWithThisProcess(folder);
      const download = await this.#make(network, format, folder);
      finished(download.body, cleanUp);
      return download;
    } catch (error) {
      await cleanUp();
      throw error;
    }
  }

  async #make(network: string, format: string, folder: string): Promise<Download> {
    const snapshot = await this.#lab.snapshot(network);
    const scenario = await loadWrittenScenario(snapshot.base?.scenario ?? {}, this.#modules);
    const { name } = scenario.network;
    const { summary, mismatchedChunk } = await saveRecord(snapshot, scenario, join(folder, name));
    if (mismatchedChunk)
      throw new InputError("the older trace could not be made again as it ran; use `multidrop save`");
    const exporter = FORMATS[format];
    if (!exporter) return { file: `${name}.tar.gz`, body: packTar(folder).compose(createGzip()) };
    const record = new RecordReader(join(folder, name));
    const excerpt = { record, scenario, media: Object.keys(scenario.media), fromNs: 0, toNs: summary.durationNs };
    return { file: `${name}.${format}`, body: Readable.from(inTurns(exporter(excerpt)), { objectMode: false }) };
  }
}
