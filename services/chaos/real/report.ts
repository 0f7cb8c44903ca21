import { join } from "node:path";
import type { CheckList } from "../../../shared/engine/check-plan.ts";
import { VERSION } from "../../../shared/kernel/version.ts";
import type { Snapshot } from "../../../shared/lab/snapshot.ts";
import type { Scenario } from "../../../shared/scenario/scenario.ts";
import { columns } from "../../../shared/text/tables.ts";
import { checkLines } from "../../../shared/text/verdict.ts";
import { programsLeftOut, unwatchedPrograms } from "../checks.ts";
import type { Drafts } from "../drafts.ts";
import { PROBE_FAILED } from "../failure.ts";
import { CampaignFolder } from "../folder.ts";
import { audit } from "./audit.ts";
import type { Probed } from "./probe.ts";
import type { Recovered } from "./recovery.ts";
import { reproduce } from "./reproduce.ts";
import type { Storm } from "./storm.ts";
import type { Breakdown } from "./watch.ts";
import type { Confirmation } from "./workload.ts";

const LISTED_LOSSES = 20;

/** What a campaign knows when its lab has been taken down. */
export interface Outcome {
  readonly storm: Storm;
  readonly confirmed: readonly Confirmation[];
  /** Missing only if a breakdown kept the run from being saved. */
  readonly snapshot: Snapshot | undefined;
  readonly probed: Probed | undefined;
  /** Only where there are programs or firmware. */
  readonly recovered: Recovered | undefined;
  readonly breakdown: Breakdown | undefined;
}

interface RealFinding {
  /** `hang`, `exit`, `lost`, `replay`, `expect` for the probe, or one of the network's checks. */
  readonly check: string;
  readonly message: string;
  /** A shrunk scenario, if the failure shows in one process too. */
  readonly scenario?: string;
}

export interface RealReport {
  readonly version: string;
  readonly network: string;
  readonly seed: number;
  readonly real: string;
  readonly ok: boolean;
  /** The checks of the saved run. */
  readonly checks: CheckList | undefined;
  readonly kills: number;
  readonly killsByKind: Readonly<Record<string, number>>;
  readonly recoveries: Readonly<Record<string, { count: number; medianMs: number; longestMs: number }>>;
  readonly confirmed: number;
  /** `null` if the run could not be saved, so that no one can tell. */
  readonly lost: number | null;
  readonly firstLost: readonly Confirmation[];
  readonly replayed: boolean;
  readonly findings: readonly RealFinding[];
  readonly record: string | undefined;
  readonly logs: string | undefined;
}

function spreadOf(timesMs: readonly number[]) {
  const sorted = timesMs.map(Math.round).sort((a, b) => a - b);
  return { count: sorted.length, medianMs: sorted[sorted.length >> 1] ?? 0, longestMs: sorted.at(-1) ?? 0 };
}

const byName = <T>(items: ReadonlyMap<string, T>) => [...items].sort(([a], [b]) => a.localeCompare(b));

const leftOutOf = (given: Scenario) => [
  ...programsLeftOut(given),
  ...unwatchedPrograms(given),
  ...(given.script.length > 0 ? ["the scenario's script"] : []),
  ...(Object.keys(given.bounds).length > 0 ? ["the scenario's bounds"] : []),
  ...(given.chaos ? [`the scenario's "chaos", since blows fall on every part`] : []),
];

export async function reportOf(
  { storm, confirmed, snapshot, probed, recovered, breakdown }: Outcome,
  { drafts, scenario, folder, real }: { drafts: Drafts; scenario: Scenario; folder: string; real: string },
): Promise<RealReport> {
  const record = join(folder, "record");
  const audited = snapshot && (await audit(snapshot, scenario, record, confirmed));
  const { lost = [], mismatch, summary } = audited ?? {};
  const findings: RealFinding[] = [
    ...(breakdown ? [{ check: breakdown.check, message: breakdown.message }] : []),
    ...(lost.length > 0 ? [{ check: "lost", message: `${lost.length} confirmed commands are not in the record` }] : []),
    ...(mismatch ? [{ check: "replay", message: mismatch }] : []),
  ];
  const ofNetwork = [
    ...[...(summary?.violations ?? []), ...(recovered?.violations ?? [])].filter(({ known }) => !known),
    ...(probed?.misses.map((message) => ({ check: PROBE_FAILED, message })) ?? []),
  ];
  const examples = new CampaignFolder(scenario, folder);
  for (const { check, message } of ofNetwork) {
    if (!snapshot || findings.some((finding) => finding.check === check)) continue;
    const healedAtNs = probed?.healedAtNs ?? snapshot.checkpoint.t + 1;
    const example = reproduce(drafts, [...snapshot.journal], healedAtNs, check);
    findings.push({ check, message, scenario: example && examples.keep(example) });
  }
  const checks = recovered?.checks ?? summary?.checks;
  return {
    version: VERSION,
    network: scenario.network.name,
    seed: scenario.seed,
    real,
    ok: findings.length === 0,
    checks: checks && { ...checks, leftOut: [...leftOutOf(drafts.base), ...(checks.leftOut ?? [])] },
    kills: storm.kills,
    killsByKind: Object.fromEntries(byName(storm.byKind)),
    recoveries: Object.fromEntries(byName(storm.recoveriesMs).map(([kind, timesMs]) => [kind, spreadOf(timesMs)])),
    confirmed: confirmed.length,
    lost: audited ? lost.length : null,
    firstLost: lost.slice(0, LISTED_LOSSES),
    replayed: audited !== undefined && mismatch === undefined,
    findings,
    record: audited && record,
    logs: join(folder, "logs"),
  };
}

export function realReportLines(report: RealReport): string[] {
  const { network, kills, killsByKind, recoveries, confirmed, lost, replayed, findings, record, logs } = report;
  const seconds = (ms: number | undefined) => (ms === undefined ? "" : `${(ms / 1000).toFixed(1)} s`);
  const rows = [...new Set([...Object.keys(killsByKind), ...Object.keys(recoveries)])].map((kind) => [
    kind,
    String(killsByKind[kind] ?? ""),
    seconds(recoveries[kind]?.medianMs),
    seconds(recoveries[kind]?.longestMs),
  ]);
  const verdict = replayed ? "the replay matches" : record ? "the replay DIFFERS" : "the run could not be saved";
  return [
    ...columns([["kind", "kills", "median recovery", "longest"], ...rows], ""),
    ...findings.flatMap(({ check, message, scenario }) => [
      `FAILED: ${check}: ${message}`,
      ...(scenario ? [`  It shows in one process too: ${scenario}`] : []),
    ]),
    ...(record ? [`Record: ${record}`] : []),
    ...(logs ? [`Logs: ${logs}`] : []),
    ...(report.checks ? checkLines(report.checks) : []),
    `${network}: ${kills} kills, ${confirmed} commands confirmed, ${lost ?? "an unknown number"} lost; ${verdict}`,
  ];
}
