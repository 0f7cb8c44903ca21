import { setTimeout as sleep } from "node:timers/promises";
import { type RetryingJetStream, StreamChanged } from "../broker/jetstream.ts";
import { encodeJson } from "../broker/json.ts";
import { required } from "../kernel/assert.ts";
import { InputError, messageOf } from "../kernel/errors.ts";
import { isRecord, type JsonObject, parseJson } from "../kernel/json.ts";
import type { Log } from "../process/log.ts";
import { resolveScenario } from "../scenario/resolve.ts";
import { type Scenario, wiringFingerprint } from "../scenario/scenario.ts";
import { ArchiveWriter } from "./archive-writer.ts";
import { type Commit, disksIn } from "./commit.ts";
import { History } from "./history.ts";
import type { Snapshot } from "./snapshot.ts";
import type { Store } from "./store.ts";
import { StoredRun } from "./stored-run.ts";

/** A base is written after this much, and this many are kept: they bound a restart and the stream. */
const RETENTION = { segmentBytes: 4 * 1024 * 1024, segmentCommits: 600, segments: 8 };

/** A stream that keeps changing under its writer is given up after this many tries, this far apart. */
const REPAIRS = { tries: 100, waitMs: 200 };

export interface JetStreamStoreOptions {
  readonly replicas: number;
  /** Begin a new run even if this scenario has one under way. */
  readonly fresh?: boolean;
  readonly log: Log;
  readonly retention?: typeof RETENTION;
}

/** The stored scenario is resolved again, so that a setting added since then makes no difference. */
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

/** Release 0.1.0 stored no verdict in a checkpoint, so it is read from the journal and from the trace that is kept. */
function withVerdict({ checkpoint, journal, trace }: Commit | Snapshot): Commit["checkpoint"] {
  const violations = { known: 0, unknown: 0 };
  for (const line of trace.split("\n")) {
    const event = line.includes(`"violation"`) ? parseJson(line) : undefined;
    if (isRecord(event) && event.type === "violation") violations[event.known ? "known" : "unknown"]++;
  }
  const reached = new Set([...journal].flatMap((entry) => (entry.type === "peer" ? entry.node : [])));
  return { ...checkpoint, violations, reached: [...reached] };
}

export class JetStreamStore implements Store {
  readonly resumed: Store["resumed"];
  readonly #run: StoredRun;
  readonly #jetStream: RetryingJetStream;
  readonly #options: JetStreamStoreOptions;
  readonly #archive: ArchiveWriter;
  #bases: number[];
  /** The commits since the last base. A restart begins with a base of its own. */
  #segment = new History();
  #left = { bytes: 0, commits: 0 };
  /** The broker's count of reconnections when the streams were last seen to be whole. */
  #checkedAt: number;
  #inherited: Promise<void> | undefined;

  /** Carries on this scenario's unfinished run, or begins a new one. No other run is touched. */
  static async open(
    jetStream: RetryingJetStream,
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
      await run.archive.create(options.replicas);
      await run.archive.open();
      const checkpoint = state.checkpoint.violations
        ? state.checkpoint
        : withVerdict((await run.reopened().snapshot()) ?? state);
      return new JetStreamStore(jetStream, run, options, { scenario, state: { ...state, checkpoint }, bases });
    }
    const run = new StoredRun(jetStream, network, number, options.log);
    for (const log of [run.archive, run.commits]) {
      await log.create(options.replicas);
      await log.open();
    }
    return new JetStreamStore(jetStream, run, options);
  }

  private constructor(
    jetStream: RetryingJetStream,
    run: StoredRun,
    options: JetStreamStoreOptions,
    from?: { scenario: Scenario; state: Commit; bases: number[] },
  ) {
    this.#jetStream = jetStream;
    this.#run = run;
    this.#options = options;
    this.#archive = new ArchiveWriter(run.archive);
    this.#bases = from?.bases ?? [];
    this.#checkedAt = jetStream.broker.reconnections;
    if (!from) return;
    const { checkpoint, pace, firstLine, lines, firstEntry, journal } = from.state;
    this.#segment.addCommit(from.state);
    this.resumed = {
      checkpoint,
      pace,
      disks: disksIn(from.state, from.scenario),
      position: { lines: firstLine + lines, entries: firstEntry + journal.length },
    };
  }

  get run(): number {
    return this.#run.number;
  }

  get domain(): string | undefined {
    return this.#jetStream.domain;
  }

  get trouble(): string | undefined {
    return this.#jetStream.trouble;
  }

  get wantsBase(): boolean {
    return this.#left.bytes <= 0 || this.#left.commits <= 0;
  }

  /** If the broker has lost messages, or its whole store, the run so far goes in again as a new base. */
  async commit(commit: Commit): Promise<void> {
    if (this.resumed) this.#inherited ??= this.#inheritArchive();
    if (commit.base && !this.#segment.empty) {
      this.#archive.add(this.#segment.asCommit());
      this.#segment = new History();
    }
    this.#segment.addCommit(commit);
    for (let tries = 1; ; tries++) {
      try {
        const doubtful = tries > 1 || this.#checkedAt !== this.#jetStream.broker.reconnections;
        const lost = doubtful && (await this.#reopen());
        await this.#archive.flush();
        return await this.#append(lost || tries > 1 ? this.#segment.asCommit() : commit);
      } catch (error) {
        if (!(error instanceof StreamChanged) || tries === REPAIRS.tries) throw error;
        this.#jetStream.trouble = error.message;
        await sleep(REPAIRS.waitMs);
      }
    }
  }

  async snapshot(): Promise<Snapshot> {
    return required(await this.#run.reopened().snapshot(), "a commit");
  }

  /** Copies in the background, since the archive grows with the run's age and a restart must stay quick. */
  #inheritArchive(): Promise<void> {
    return this.#archive
      .inherit(this.#run.reopened().archive)
      .catch((error: unknown) => this.#options.log.warn({ cause: messageOf(error) }, "cannot copy the run's archive"));
  }

  /** Gives whether the broker has lost anything. */
  async #reopen(): Promise<boolean> {
    const { commits } = this.#run;
    const { replicas, log } = this.#options;
    this.#checkedAt = this.#jetStream.broker.reconnections;
    const lost = [await this.#archive.reopen(replicas), await commits.reopen(replicas)].includes(true);
    // The last base that begins in what is left may have lost its later parts.
    if (lost) this.#bases = this.#bases.filter((sequence) => sequence <= commits.lastSequence).slice(0, -1);
    if (lost) log.warn({ run: this.run }, "JetStream has lost messages; storing the run again from a new base");
    return lost;
  }

  async #append(commit: Commit): Promise<void> {
    const { commits } = this.#run;
    const entry = encodeJson(commit);
    const sequence = await commits.append(entry, this.#bases.join());
    this.#left = { bytes: this.#left.bytes - entry.length, commits: this.#left.commits - 1 };
    if (!commit.base) return;
    const { segmentBytes, segmentCommits, segments } = this.#options.retention ?? RETENTION;
    // Large disks are written out less often, so that bases are never most of the stream.
    this.#left = { bytes: Math.max(segmentBytes, entry.length), commits: segmentCommits };
    this.#bases = [...this.#bases, sequence].slice(-segments);
    if (this.#bases.length === segments) await commits.purgeBefore(required(this.#bases[0], "a base"));
  }
}
