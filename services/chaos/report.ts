/** A campaign's folder: for each finding a scenario, its record and its HTML report, and `campaign.json` for them all. */
import { existsSync, mkdirSync, mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Document, isMap, isSeq } from "yaml";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { htmlReport } from "../report/html.ts";
import { runToEnd } from "../wire/run-to-end.ts";
import { type Campaign, entriesIn, type Finding } from "./campaign.ts";
import type { Example } from "./explorer.ts";
import { CRASH, HANG } from "./trial.ts";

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

export type CampaignReport = Awaited<ReturnType<CampaignFolder["close"]>>;

export class CampaignFolder {
  readonly #scenario: Scenario;
  readonly #names = new Map<string, string>();
  #path: string | undefined;

  /** With no folder named, a temporary one is made once there is something to put in it. */
  constructor(scenario: Scenario, out: string | undefined) {
    this.#scenario = scenario;
    if (out === undefined) return;
    const path = resolve(out);
    this.#path = path;
    this.#guarded(() => mkdirSync(path, { recursive: true }));
    if (readdirSync(path).includes(SUMMARY_FILE)) {
      throw new InputError(`${out} already holds a campaign; choose another folder or remove it`);
    }
  }

  /** Gives the file. A later example of the same kind replaces it. */
  keep(example: Example): string {
    const file = `${this.#stemOf(example)}.yaml`;
    const summary = example.failure.message.slice(0, 1000);
    this.#guarded(() => writeFileSync(file, toShortYaml({ summary, ...example.document })));
    return file;
  }

  async close({ runs, findings, coverage }: Campaign, seeds: number) {
    const { network, seed: firstSeed } = this.#scenario;
    const described = [];
    for (const finding of findings) described.push(await this.#describe(finding));
    const ok = described.every(({ known }) => known);
    const report = {
      version: VERSION,
      network: network.name,
      firstSeed,
      seeds,
      runs,
      ok,
      findings: described,
      coverage,
    };
    const file = this.#path && join(this.#path, SUMMARY_FILE);
    if (file) this.#guarded(() => writeFileSync(file, `${JSON.stringify(report, null, 2)}\n`));
    return report;
  }

  async #describe(finding: Finding) {
    const { seed, count, frames, failure } = finding;
    const { check, weakness, message, t } = failure;
    const scenario = this.keep(finding);
    // A run that crashes or hangs would do so here too.
    const recorded = check === CRASH || check === HANG ? undefined : await this.#record(finding);
    return {
      check,
      seed,
      known: weakness !== undefined,
      weakness,
      cause: weakness && this.#scenario.network.weaknesses[weakness],
      message,
      t,
      count,
      scenario,
      entries: entriesIn(finding),
      reproduce: `multidrop run ${shellWord(scenario)}`,
      ...recorded,
      frames,
    };
  }

  async #record(finding: Finding): Promise<{ record: string; report: string }> {
    const record = this.#stemOf(finding);
    const report = `${record}.html`;
    const scenario = resolveScenario(finding.document, [this.#scenario.network]);
    const { durationNs: toNs } = await runToEnd(scenario, { out: record });
    const media = Object.keys(scenario.media);
    const html = [...htmlReport({ record: new RecordReader(record), scenario, media, fromNs: 0, toNs })].join("");
    this.#guarded(() => writeFileSync(report, html));
    return { record, report };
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

  #guarded<Result>(write: () => Result): Result {
    try {
      return write();
    } catch (error) {
      throw new InputError(`cannot write the findings in ${this.#path ?? tmpdir()}: ${messageOf(error)}`);
    }
  }
}
