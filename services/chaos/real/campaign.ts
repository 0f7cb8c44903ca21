/** A campaign against a live lab of its own: strike it under load, then heal, probe, save and replay. */
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { IMAGE } from "../../../deploy/generator/compose-file.ts";
import { type Tree, writeFolder } from "../../../deploy/generator/files.ts";
import { portable } from "../../../deploy/generator/portable.ts";
import { scenarioFiles } from "../../../deploy/generator/scenario-files.ts";
import { Broker } from "../../../shared/broker/connection.ts";
import { InputError, messageOf, UnreachableError } from "../../../shared/kernel/errors.ts";
import { LONGEST_RUN_NS } from "../../../shared/kernel/time.ts";
import { BrokerLab } from "../../../shared/lab/broker-lab.ts";
import type { Speed } from "../../../shared/lab/pacer.ts";
import { removeWithThisProcess } from "../../../shared/process/leftovers.ts";
import { createLog, type Log } from "../../../shared/process/log.ts";
import { makeFolder, writing } from "../../../shared/process/writing.ts";
import type { Scenario } from "../../../shared/scenario/scenario.ts";
import { Drafts } from "../drafts.ts";
import { recoveryOf } from "../recovery.ts";
import { type Hosting, type HostingOptions, partsOf } from "./hosting.ts";
import { type Probed, probe } from "./probe.ts";
import { ProcessHosting } from "./processes.ts";
import { awaitRecovery, type Recovered } from "./recovery.ts";
import { type Outcome, type RealReport, reportOf } from "./report.ts";
import { planRounds } from "./rounds.ts";
import { Storm } from "./storm.ts";
import { Breakdown, LabWatch } from "./watch.ts";
import { Workload } from "./workload.ts";

const BROKER_START_MS = 20_000;

export interface RealOptions {
  readonly real: "processes" | "containers";
  readonly kills: number;
  readonly speed: Speed;
  /** A lab that is not well this long after the last blow was undone has hung. */
  readonly hangMs: number;
  readonly image?: string;
  readonly out?: string;
  /** Ends the strikes early. The rest of the campaign still follows. */
  readonly stop: AbortSignal;
  readonly onProgress: (kills: number) => void;
}

async function startHosting({ real, image }: RealOptions, options: HostingOptions): Promise<Hosting> {
  if (real === "processes") return ProcessHosting.start(options);
  const { ContainerHosting } = await import("./containers.ts").catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new UnreachableError("--real containers needs the package testcontainers; `npm install testcontainers`");
  });
  return ContainerHosting.start(options, image);
}

/**
 * The files that the lab needs. As processes it runs the programs where they are, and as containers it needs images.
 */
async function filesFor(scenario: Scenario, { real }: RealOptions): Promise<Tree> {
  if (real === "processes") return (await scenarioFiles(scenario)).contents;
  const { contents, contexts } = await portable([scenario], IMAGE);
  return new Map([...contents, ...[...contexts.values()].flatMap((context) => [...context])]);
}

function newFolder(out: string | undefined, files: Tree): string {
  return writing(`the campaign in ${out ?? tmpdir()}`, () => {
    const folder = out === undefined ? mkdtempSync(join(tmpdir(), "multidrop-chaos-")) : resolve(out);
    makeFolder(folder);
    if (readdirSync(folder).length > 0)
      throw new InputError(`cannot write the campaign in ${out}: it is not empty; choose another folder`);
    makeFolder(join(folder, "logs"));
    writeFolder(folder, files);
    return folder;
  });
}

/**
 * Connects to the lab's broker, retrying while that starts. The one more try at the end gives the cause of a failure.
 */
async function reach(hosting: Hosting, log: Log): Promise<Broker> {
  const connect = (retryUntil?: AbortSignal) =>
    Broker.connect(hosting.url, { name: "chaos", log, retryUntil, environment: {} });
  return connect(AbortSignal.timeout(BROKER_START_MS))
    .catch(() => connect())
    .catch(async (error: unknown) => {
      throw new UnreachableError(`the lab did not start: ${(await hosting.unexpectedExit()) ?? messageOf(error)}`);
    });
}

async function strikeAndProbe(
  drafts: Drafts,
  scenario: Scenario,
  hosting: Hosting,
  options: RealOptions,
): Promise<Outcome> {
  const { base } = drafts;
  const network = base.network.name;
  const log = createLog("error");
  const broker = await reach(hosting, log);
  const lab = new BrokerLab(broker, log);
  const watch = new LabWatch({ lab, broker, network, hosting, limitMs: options.hangMs });
  const workload = new Workload(lab, drafts);
  const storm = new Storm(hosting, watch, workload);
  let probed: Probed | undefined;
  let recovered: Recovered | undefined;
  let breakdown: Breakdown | undefined;
  try {
    await watch.untilWell().catch((error: unknown) => {
      throw error instanceof Breakdown ? new UnreachableError(`the lab did not start: ${error.message}`) : error;
    });
    try {
      const over = new AbortController();
      const rounds = planRounds(base.seed, partsOf(base), options.kills);
      const jobs = [
        workload.run(over.signal),
        storm.run(rounds, AbortSignal.any([options.stop, over.signal]), options.onProgress),
      ];
      await Promise.race(jobs).finally(() => {
        over.abort();
        return Promise.allSettled(jobs);
      });
      probed = await probe(drafts, watch, workload);
      const snapshot = () => lab.snapshot(network);
      recovered = await awaitRecovery(drafts, probed, { scenario, watch, workload, snapshot });
    } catch (error) {
      if (!(error instanceof Breakdown)) throw error;
      breakdown = error;
    }
    const confirmed = [...workload.confirmed];
    const snapshot = await lab.snapshot(network).catch((error: unknown) => {
      if (!breakdown) throw error;
      return undefined;
    });
    return { storm, confirmed, snapshot, probed, recovered, breakdown };
  } finally {
    await lab.close();
  }
}

export async function runRealCampaign(given: Scenario, options: RealOptions): Promise<RealReport> {
  // The lab has the scenario's nodes and media, but not its script, which expects a network that is left alone.
  const drafts = new Drafts(given);
  const draft = { ...drafts.forSeed(given.seed), script: [], probed: false, durationNs: LONGEST_RUN_NS };
  const judged = recoveryOf(drafts)?.judged(draft) ?? draft;
  const scenario = { ...drafts.scenario(judged), origin: given.origin };
  const folder = newFolder(options.out, await filesFor(scenario, options));
  const keep = options.out === undefined ? removeWithThisProcess(folder) : undefined;
  const outcome = await startHosting(options, { scenario, folder, speed: options.speed })
    .then((hosting) => strikeAndProbe(drafts, scenario, hosting, options).finally(() => hosting.close()))
    .finally(keep)
    .catch((error: unknown) => {
      throw error instanceof UnreachableError
        ? new UnreachableError(`${error.message}; see ${join(folder, "logs")}`)
        : error;
    });
  const report = await reportOf(outcome, { drafts, scenario, folder, real: options.real });
  if (report.ok && options.out === undefined) {
    rmSync(folder, { recursive: true });
    return { ...report, record: undefined, logs: undefined };
  }
  writing(`the campaign in ${folder}`, () =>
    writeFileSync(join(folder, "campaign.json"), `${JSON.stringify(report, null, 2)}\n`),
  );
  return report;
}
