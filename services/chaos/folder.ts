/** A campaign's folder: for each finding a scenario, its record and its HTML report, and `campaign.json` for them all. */

import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { Crash } from "../../shared/kernel/crash.ts";
import { InputError, UnreachableError } from "../../shared/kernel/errors.ts";
import { makeFolder, replaceFile, requireWritableFolder, writeFailure, writing } from "../../shared/process/writing.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { violationMoment } from "../../shared/report/moments.ts";
import { runCommand, toShortYaml } from "../../shared/report/rerun.ts";
import { storyOf } from "../../shared/report/story.ts";
import { eventsAround } from "../../shared/report/synopsis.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import { seenFrom } from "../../shared/scenario/origin.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { shellWord } from "../../shared/text/shell-word.ts";
import type { Finding } from "./campaign.ts";
import { entriesIn, scriptOf } from "./causes.ts";
import { type Mappings, preempted } from "./drafts.ts";
import type { Example } from "./explorer.ts";
import { CRASH, failsCampaign, HANG } from "./failure.ts";
import { findingPage } from "./finding-page.ts";

const SUMMARY_FILE = "campaign.json";

const showCommand = (record: string, module: string | undefined) =>
  `multidrop show ${shellWord(record)}${module === undefined ? "" : ` --module ${shellWord(module)}`}`;

/**
 * A finding's paths and commands, relative to its folder. Unlike the absolute ones, they still work if that is moved.
 */
function inFolder(scenario: string, files: { record?: string; report?: string } = {}, module: string | undefined) {
  const record = files.record && basename(files.record);
  return {
    scenario: basename(scenario),
    reproduce: runCommand(basename(scenario)),
    record,
    report: files.report && basename(files.report),
    show: record && showCommand(record, module && relative(realpathSync(dirname(scenario)), module)),
  };
}

const unrecordedStory = ({ evidence, failure }: Finding) => [...evidence.timeline, violationMoment(failure)];

async function recordRun(scenario: Scenario, out: string): Promise<RecordReader> {
  // A run may crash after the failure that it was found for. Its record is whole all the same.
  await runToEnd(scenario, { out }).catch((error: unknown) => {
    if (!(error instanceof Crash)) throw error;
  });
  return new RecordReader(out);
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

  /**
   * Why a file could not be written, if one could not. The campaign goes on, so that its findings are still printed.
   */
  get failure(): Error | undefined {
    return this.#failure;
  }

  /** Writes an example's scenario, and gives the file's path. A later example of the same kind replaces it. */
  keep(example: Pick<Example, "failure" | "document">): string {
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
    const recorded =
      scenario === undefined
        ? undefined
        : await this.#record(finding).catch((error: unknown) => this.#dropRecord(finding, error));
    const record = recorded?.files.record;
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
      show: record && showCommand(record, module),
      inFolder: scenario === undefined ? undefined : inFolder(scenario, recorded?.files, module),
      timeline: recorded?.timeline ?? unrecordedStory(finding),
      frames,
      ...(hasGuests(this.#scenario) && { lines, preempt: preempted(finding.document.nodes as Mappings) }),
    };
  }

  /** Writes a finding's record and its report. A crash or a hang gets no record, since its run would fail here too. */
  async #record(finding: Finding) {
    const { failure } = finding;
    const stem = this.#stemOf(finding);
    const { name: foundIn, network, launcher, origin } = this.#scenario;
    const scenario = { ...resolveScenario(finding.document, [network], basename(stem)), launcher, origin };
    const record = failure.check === CRASH || failure.check === HANG ? undefined : await recordRun(scenario, stem);
    const timeline = record
      ? storyOf(scenario, eventsAround(record, scenario, failure), failure)
      : unrecordedStory(finding);
    const html = findingPage({ finding, scenario, foundIn, timeline, record });
    const report = `${stem}.html`;
    this.#guarded(() => replaceFile(report, html));
    return { files: { record: record && stem, report }, timeline };
  }

  /** Removes a record that could not be written whole, to leave room on the disk for the other findings' scenarios. */
  #dropRecord(finding: Finding, error: unknown): undefined {
    const record = this.#stemOf(finding);
    // The writer's own message says that the record still replays, which is untrue once we remove it.
    const isOfDisk = error instanceof UnreachableError && error.cause !== undefined;
    this.#note(isOfDisk ? writeFailure(this.#described, error.cause) : error);
    this.#ifPossible(() => this.#guarded(() => rmSync(record, { recursive: true, force: true })));
  }

  /** The path of a finding's files, less the extension. It is numbered if need be, so that nothing is overwritten. */
  #stemOf({ failure: { kind, check, weakness } }: Pick<Example, "failure">): string {
    this.#path ??= this.#guarded(() => mkdtempSync(join(tmpdir(), "multidrop-chaos-")));
    const name = [check, weakness].filter(Boolean).join("-");
    const plain = join(this.#path, name.replace(/[^\w-]/g, "_").slice(0, 100));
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
