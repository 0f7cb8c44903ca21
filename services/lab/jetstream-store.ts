import { encodeJson } from "../../shared/broker/encode-json.ts";
import type { PatientJetStream } from "../../shared/broker/stream-log.ts";
import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Log } from "../../shared/process/log.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { type Scenario, wiringFingerprint } from "../../shared/scenario/scenario.ts";
import { type Archive, COMMIT_FORMAT, type Commit, disksIn } from "./commit.ts";
import type { Store } from "./store.ts";
import { StoredRun } from "./stored-run.ts";

/** A base is written after this much, and this many are kept: they bound a restart and the stream. */
const RETENTION = { segmentBytes: 4 * 1024 * 1024, segmentCommits: 600, segments: 8 };

export interface JetStreamStoreOptions {
  readonly replicas: number;
  /** Begin a new run even if this scenario has one under way. */
  readonly fresh?: boolean;
  readonly log: Log;
  readonly retention?: typeof RETENTION;
}

/** Read again by this release, so that a setting added since then makes no difference. */
function isSameScenario(written: JsonObject, scenario: Scenario): boolean {
  try {
    const stored = resolveScenario(written, [scenario.network]);
    const identity = (of: Scenario) => [wiringFingerprint(of), of.seed, of.durationNs].join();
    return identity(stored) === identity(scenario);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export class JetStreamStore implements Store {
  readonly resumed: Store["resumed"];
  readonly #run: StoredRun;
  readonly #retention: typeof RETENTION;
  #bases: number[];
  /** Since the last base. A restart begins with a base of its own. */
  #segment = { bytesLeft: 0, commitsLeft: 0 };
  #unarchived: Archive;

  /** Carries on this scenario's unfinished run, or begins a new one. No other run is touched. */
  static async open(
    jetStream: PatientJetStream,
    scenario: Scenario,
    options: JetStreamStoreOptions,
  ): Promise<JetStreamStore> {
    const network = scenario.network.name;
    const runs = await StoredRun.list(jetStream, network, options.log);
    let number = (runs[0]?.number ?? 0) + 1;
    for (const run of options.fresh ? [] : runs) {
      const { state, bases } = await run.latest();
      if (!state && run === runs[0]) number = run.number;
      if (!state?.base || !isSameScenario(state.base.scenario, scenario)) continue;
      if (state.ended) break;
      await run.archive.open();
      return new JetStreamStore(run, options, { scenario, state, bases });
    }
    const run = new StoredRun(jetStream, network, number, options.log);
    for (const log of [run.archive, run.commits]) {
      await log.create(options.replicas);
      await log.open();
    }
    return new JetStreamStore(run, options);
  }

  private constructor(
    run: StoredRun,
    options: JetStreamStoreOptions,
    from?: { scenario: Scenario; state: Commit; bases: number[] },
  ) {
    const { firstEntry = 0, journal = [], chunks = [] } = from?.state ?? {};
    this.#run = run;
    this.#retention = options.retention ?? RETENTION;
    this.#bases = from?.bases ?? [];
    this.#unarchived = { firstEntry, journal, chunks };
    this.resumed = from && {
      checkpoint: from.state.checkpoint,
      disks: disksIn(from.state, from.scenario),
      position: { lines: from.state.firstLine + from.state.lines, entries: firstEntry + journal.length },
    };
  }

  get run(): number {
    return this.#run.number;
  }

  get wantsBase(): boolean {
    return this.#segment.bytesLeft <= 0 || this.#segment.commitsLeft <= 0;
  }

  async commit(commit: Commit): Promise<void> {
    const { commits } = this.#run;
    const entry = encodeJson(commit);
    if (commit.base) await this.#archive();
    const sequence = await commits.append(entry, this.#bases.join());
    const { journal, chunks } = this.#unarchived;
    const superseded = new Set(commit.chunks.map(({ firstLine }) => firstLine));
    journal.push(...commit.journal);
    this.#unarchived.chunks = [...chunks.filter(({ firstLine }) => !superseded.has(firstLine)), ...commit.chunks];
    this.#segment = { bytesLeft: this.#segment.bytesLeft - entry.length, commitsLeft: this.#segment.commitsLeft - 1 };
    if (!commit.base) return;
    const { segmentBytes, segmentCommits, segments } = this.#retention;
    // Large disks are written out less often, so that bases are never most of the stream.
    this.#segment = { bytesLeft: Math.max(segmentBytes, entry.length), commitsLeft: segmentCommits };
    this.#bases = [...this.#bases, sequence].slice(-segments);
    if (this.#bases.length === segments) await commits.purgeBefore(required(this.#bases[0], "a base"));
  }

  async snapshot(): Promise<Commit> {
    return required(await this.#run.reopened().snapshot(), "a commit");
  }

  async #archive(): Promise<void> {
    const { firstEntry, journal, chunks } = this.#unarchived;
    if (journal.length + chunks.length === 0) return;
    await this.#run.archive.append(encodeJson({ format: COMMIT_FORMAT, ...this.#unarchived }));
    this.#unarchived = { firstEntry: firstEntry + journal.length, journal: [], chunks: [] };
  }
}
