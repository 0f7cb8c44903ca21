/**
 * One run in JetStream, as two logs. `commit` holds the recent commits, among them a base every so
 * often, so a restart reads a bounded amount. `archive` keeps the journal and digests of older ones.
 */
import type * as z from "zod";
import type { RetryingJetStream } from "../broker/jetstream.ts";
import { StreamLog } from "../broker/stream-log.ts";
import { subjectsOf } from "../broker/subjects.ts";
import { fromUtf8 } from "../kernel/bytes.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord, parseJson } from "../kernel/json.ts";
import type { Log } from "../process/log.ts";
import { archiveSchema, COMMIT_FORMAT, type Commit, commitSchema } from "./commit.ts";
import { History } from "./history.ts";
import type { Snapshot } from "./snapshot.ts";

export class StoredRun {
  readonly number: number;
  readonly commits: StreamLog;
  readonly archive: StreamLog;
  /** The same run with positions of its own, for reading beside a writer. */
  readonly reopened: () => StoredRun;
  readonly #log: Log;

  /** Newest first. */
  static async list(jetStream: RetryingJetStream, network: string, log: Log): Promise<StoredRun[]> {
    const names = await jetStream.streamsOn(subjectsOf(network).store("*", "commit"));
    const numbers = names.map((name) => Number(/-(\d+)-commit$/.exec(name)?.[1])).filter((number) => number > 0);
    return numbers.sort((a, b) => b - a).map((number) => new StoredRun(jetStream, network, number, log));
  }

  constructor(jetStream: RetryingJetStream, network: string, number: number, log: Log) {
    const logOf = (what: "commit" | "archive") =>
      new StreamLog(
        jetStream,
        `multidrop-${network}-${number}-${what}`,
        subjectsOf(network).store(String(number), what),
      );
    this.number = number;
    this.commits = logOf("commit");
    this.archive = logOf("archive");
    this.reopened = () => new StoredRun(jetStream, network, number, log);
    this.#log = log;
  }

  /** What a restart needs: the commits since the last base, folded, and where the kept bases are. */
  async latest(): Promise<{ state: Commit | undefined; bases: number[] }> {
    const { firstSequence, note } = await this.commits.open();
    const bases = note
      .split(",")
      .map(Number)
      .filter((sequence) => sequence >= firstSequence);
    const history = await this.#fold(bases.at(-1) ?? firstSequence, 0);
    return { state: history.empty ? undefined : history.asCommit(), bases };
  }

  /** Safe while a wire service writes: what it purges from the commits is by then in the archive. */
  async snapshot(): Promise<Snapshot | undefined> {
    const recent = await this.#fold((await this.commits.open()).firstSequence, Infinity);
    if (recent.empty) return undefined;
    const history = new History();
    for await (const entry of this.archive.read((await this.archive.open()).firstSequence)) {
      const archived = entry && this.#parse(entry.data, archiveSchema);
      if (archived) history.addArchive(archived);
    }
    history.addCommit(recent.snapshot());
    return history.snapshot();
  }

  /** The commits go first, so that no wire service takes up a run that has lost its archive. */
  async delete(): Promise<void> {
    await this.commits.delete();
    await this.archive.delete();
  }

  async #fold(fromSequence: number, traceLimit: number): Promise<History> {
    let history = new History(traceLimit);
    let afterGap = false;
    let stranded = false;
    for await (const entry of this.commits.read(fromSequence)) {
      const commit = entry && this.#parse(entry.data, commitSchema);
      // The writer may purge commits while we read. After such a gap, reading can resume only at a base.
      if (afterGap && commit?.base) history = new History(traceLimit);
      afterGap = !entry || (afterGap && !commit?.base);
      if (commit) stranded = afterGap;
      if (commit && !stranded) history.addCommit(commit);
    }
    if (stranded)
      throw new InputError(`a commit of run ${this.number} has been deleted from JetStream; begin again with --fresh`);
    return history;
  }

  #parse<T>(entry: Uint8Array, schema: z.ZodType<T>): T | undefined {
    const written = parseJson(fromUtf8(entry));
    if (isRecord(written) && Number(written.format) > COMMIT_FORMAT) {
      throw new InputError(
        `JetStream holds format ${written.format}, and this release reads up to ${COMMIT_FORMAT}; upgrade Multidrop`,
      );
    }
    const parsed = schema.safeParse(written).data;
    if (!parsed) this.#log.warn({ run: this.number }, "dropped a malformed message in JetStream");
    return parsed;
  }
}
