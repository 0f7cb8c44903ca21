/** A campaign's folder: for each finding a scenario, its record and its HTML report, and `campaign.json` for them all. */

import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { Document, isMap, isSeq } from "yaml";
import { Crash } from "../../shared/kernel/crash.ts";
import { InputError, UnreachableError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { makeFolder, replaceFile, requireWritableFolder, writeFailure, writing } from "../../shared/process/writing.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { htmlReport } from "../../shared/report/html.ts";
import { violationMoment } from "../../shared/report/timeline.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import { seenFrom } from "../../shared/scenario/origin.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { entriesIn, type Finding } from "./campaign.ts";
import { scriptOf } from "./causes.ts";
import { type Mappings, preempted } from "./drafts.ts";
import { storyOf } from "./evidence.ts";
import type { Example } from "./explorer.ts";
import { CRASH, failsCampaign, HANG } from "./failure.ts";

const SUMMARY_FILE = "campaign.json";

/** A line for each node and each entry, unless it holds lines of text. */
function toShortYaml(written: JsonObject): string {
  const document = new Document(written, { aliasDuplicateObjects: false });
  for (const part of ["nodes", "media", "script"].map((key) => document.get(key))) {
    const items = isSeq(part) ? part.items : isMap(part) ? part.items.map(({ value }) => value) : [];
    for (const item of items) if (isMap(item)) item.flow = !JSON.stringify(item).includes("\\n");
  }
  return document.toString({ lineWidth: 0 });
}

const shellWord = (word: string) => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

const runCommand = (scenario: string) => `multidrop run ${shellWord(scenario)}`;

const showCommand = (record: string, module: string | undefined) =>
  `multidrop show ${shellWord(record)}${module === undefined ? "" : ` --module ${shellWord(module)}`}`;

/** A finding's paths and commands as from its own folder. Unlike the absolute ones, they hold after that has moved. */
function inFolder(scenario: string, files: { record: string; report: string } | undefined, module: string | undefined) {
  return {
    scenario: basename(scenario),
    reproduce: runCommand(basename(scenario)),
    ...(files && {
      record: basename(files.record),
      report: basename(files.report),
      show: showCommand(basename(files.record), module && relative(realpathSync(dirname(scenario)), module)),
    }),
  };
}

export type DescribedFinding = Awaited<ReturnType<CampaignFolder["describe"]>>;

export class CampaignFolder {
  readonly #scenario: Scenario;
  readonly #names = new Map<string, string>();
  #path: string | undefined;
  #failure: Error | undefined;

  /** With no folder named, a temporary one is made once there is something to put in it. */
  constructor(scenario: Scenario, out: string | undefined) {
    this.#scenario = scenario;
    if (out === undefined) return;
    const path = resolve(out);
    this.#path = path;
    this.#guarded(() => makeFolder(path));
    if (readdirSync(path).includes(SUMMARY_FILE)) {
      throw new InputError(`${out} already holds a campaign; choose another folder or remove it`);
    }
    requireWritableFolder(this.#described, path);
  }

  /** Why some file is missing. A campaign goes on without it, so that its findings are still printed. */
  get failure(): Error | undefined {
    return this.#failure;
  }

  /** Gives the file. A later example of the same kind replaces it. */
  keep(example: Example): string {
    const file = `${this.#stemOf(example)}.yaml`;
    const summary = example.failure.message.slice(0, 1000);
    const document = seenFrom(dirname(file), example.document, this.#scenario.origin);
    this.#guarded(() => replaceFile(file, toShortYaml({ summary, ...document })));
    return file;
  }

  keepIfPossible(example: Example): string | undefined {
    return this.#ifPossible(() => this.keep(example));
  }

  /** Writes `campaign.json`, if there is a folder. */
  summarise(report: object): void {
    const file = this.#path && join(this.#path, SUMMARY_FILE);
    if (file) this.#ifPossible(() => this.#guarded(() => replaceFile(file, `${JSON.stringify(report, null, 2)}\n`)));
  }

  /** Writes a finding's files, and says where they are. */
  async describe(finding: Finding) {
    const { seed, firstSeed = seed, count, evidence, failure } = finding;
    const { frames, lines } = evidence;
    const { check, weakness, allowed, also, message, t } = failure;
    const { module } = this.#scenario;
    const scenario = this.keepIfPossible(finding);
    // A run that crashes or hangs would do so here too.
    const isRecorded = scenario !== undefined && check !== CRASH && check !== HANG;
    const recorded = isRecorded
      ? await this.#record(finding).catch((error: unknown) => this.#dropRecord(finding, error))
      : undefined;
    return {
      check,
      seed,
      known: !failsCampaign(failure),
      weakness,
      allowed,
      cause: weakness && this.#scenario.network.weaknesses[weakness],
      message,
      also,
      t,
      count,
      firstSeed,
      scenario,
      entries: entriesIn(finding),
      script: scriptOf(finding),
      reproduce: scenario && runCommand(scenario),
      ...recorded?.files,
      show: recorded && showCommand(recorded.files.record, module),
      inFolder: scenario === undefined ? undefined : inFolder(scenario, recorded?.files, module),
      timeline: recorded?.timeline ?? [...evidence.timeline, violationMoment(failure)],
      frames,
      ...(hasGuests(this.#scenario) && { lines, preempt: preempted(finding.document.nodes as Mappings) }),
    };
  }

  async #record(finding: Finding) {
    const record = this.#stemOf(finding);
    const report = `${record}.html`;
    const { network, launcher, origin } = this.#scenario;
    const scenario = { ...resolveScenario(finding.document, [network]), launcher, origin };
    // A run may crash after the failure that it was found for. Its record is whole all the same.
    await runToEnd(scenario, { out: record }).catch((error: unknown) => {
      if (!(error instanceof Crash)) throw error;
    });
    const toNs = new RecordReader(record).endNs;
    const media = Object.keys(scenario.media);
    const excerpt = { record: new RecordReader(record), scenario, media, fromNs: 0, toNs, opensAt: finding.failure };
    const html = [...htmlReport(excerpt)].join("");
    this.#guarded(() => replaceFile(report, html));
    const play = (onEvent: (event: TraceEvent) => void) => {
      for (const event of excerpt.record.trace()) onEvent(event);
    };
    return { files: { record, report }, timeline: storyOf(scenario, play, finding.failure) };
  }

  /** The room is better spent on the other findings' scenarios. */
  #dropRecord(finding: Finding, error: unknown): undefined {
    const record = this.#stemOf(finding);
    // The writer's own message would promise that the record still replays.
    const isOfDisk = error instanceof UnreachableError && error.cause !== undefined;
    this.#note(isOfDisk ? writeFailure(this.#described, error.cause) : error);
    this.#ifPossible(() => this.#guarded(() => rmSync(record, { recursive: true, force: true })));
  }

  /** Named for the check and the weakness, and never on top of what was there before. */
  #stemOf({ failure: { kind, check, weakness } }: Example): string {
    this.#path ??= this.#guarded(() => mkdtempSync(join(tmpdir(), "multidrop-chaos-")));
    const plain = join(
      this.#path,
      [check, weakness]
        .filter(Boolean)
        .join("-")
        .replace(/[^\w-]/g, "_")
        .slice(0, 100),
    );
    let stem = this.#names.get(kind);
    for (let copy = 1; stem === undefined; copy++) {
      const candidate = copy === 1 ? plain : `${plain}-${copy}`;
      if (!["", ".yaml", ".html"].some((extension) => existsSync(candidate + extension))) stem = candidate;
    }
    this.#names.set(kind, stem);
    return stem;
  }

  get #described(): string {
    return `the findings in ${this.#path ?? tmpdir()}`;
  }

  #guarded<Result>(write: () => Result): Result {
    return writing(this.#described, write);
  }

  #ifPossible<Result>(write: () => Result): Result | undefined {
    try {
      return write();
    } catch (error) {
      return this.#note(error);
    }
  }

  #note(error: unknown): undefined {
    if (!(error instanceof UnreachableError || error instanceof InputError)) throw error;
    this.#failure ??= error;
  }
}
