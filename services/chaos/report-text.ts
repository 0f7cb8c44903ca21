import { pathToFileURL } from "node:url";
import { stringify } from "yaml";
import { formatClock } from "../../shared/kernel/time.ts";
import { columns } from "../../shared/text/tables.ts";
import { checkLines } from "../../shared/text/verdict.ts";
import type { MachineCoverage } from "./coverage.ts";
import type { CheckCoverage } from "./judging.ts";
import type { CampaignReport } from "./report.ts";

const counted = (count: number, noun: string, plural = `${noun}s`) => `${count} ${count === 1 ? noun : plural}`;

/** A finding that would not shrink has them all in its file. */
const ENTRIES_SHOWN = 5;
const ON_ONE_LINE = { collectionStyle: "flow", lineWidth: 0, doubleQuotedAsJSON: true } as const;

const preemptLine = (nodes: readonly string[]) =>
  `  It needs "preempt: true" on ${nodes.join(", ")}, so it is likely a race between threads or processes.`;

export function findingLines(finding: CampaignReport["findings"][number]): string[] {
  const { check, known, weakness, cause, count, seed, entries, frames, t, message, reproduce, report } = finding;
  const frameRows = frames.map(({ t, medium, from, summary, fate }) => ({
    t,
    cells: [medium, from, `${summary}${fate.length > 0 ? `  (${fate.join(", ")})` : ""}`],
  }));
  const lineRows = (finding.lines ?? []).map(({ t, node, text }) => ({ t, cells: ["", node, `> ${text}`] }));
  const rows = [...frameRows, ...lineRows].sort((a, b) => a.t - b.t).map(({ t, cells }) => [formatClock(t), ...cells]);
  return [
    `${known ? `known (${weakness})` : "FAILED"}: ${check}, in ${counted(count, "run")}`,
    ...(cause ? [`  ${cause}`] : []),
    `  Seed ${seed}, in ${counted(entries, "script entry", "script entries")}:`,
    ...finding.script.slice(0, ENTRIES_SHOWN).map((entry) => `    - ${stringify(entry, ON_ONE_LINE).trim()}`),
    ...(entries > ENTRIES_SHOWN ? [`    - and ${entries - ENTRIES_SHOWN} more`] : []),
    ...(finding.preempt?.length ? [preemptLine(finding.preempt)] : []),
    ...columns(rows, "    "),
    `    ${formatClock(t)}  ${message}`,
    `  ${reproduce}`,
    ...(report ? [`  Report: ${pathToFileURL(report)}`] : []),
  ];
}

function coverageLines({ machine, started, states, transitions }: MachineCoverage): string[] {
  if (!started) return [`  ${machine}: never started`];
  const share = ({ total, unreached }: typeof states) => `${total - unreached.length} of ${total}`;
  return [
    `  ${machine}: ${share(states)} states, ${share(transitions)} transitions`,
    ...states.unreached.map((state) => `    state ${state}`),
    ...transitions.unreached.map((transition) => `    ${transition}`),
  ];
}

function judgedRow({ check, judges, runs }: CheckCoverage): string[] {
  if (runs === null) return [check, "does not say"];
  return [check, runs === 0 ? "NEVER" : `in ${counted(runs, "run")}`, judges ?? ""];
}

export function reportLines({ network, seeds, runs, checks, findings, coverage, judged }: CampaignReport): string[] {
  const unknown = findings.filter(({ known }) => !known).length;
  const ran = runs < seeds ? `${runs} of ${counted(seeds, "run")}` : counted(runs, "run");
  const verdict = unknown > 0 ? `FAILED with ${counted(unknown, "unknown finding")}` : "no unknown finding";
  return [
    ...(coverage.length > 0 ? ["Coverage, with what was never reached:", ...coverage.flatMap(coverageLines), ""] : []),
    ...(judged.length > 0
      ? ["When each check had something to judge:", ...columns(judged.map(judgedRow), "  "), ""]
      : []),
    ...findings.toReversed().flatMap((finding) => [...findingLines(finding), ""]),
    ...checkLines(checks),
    `${network}: ${ran}, ${verdict}, ${findings.length - unknown} known`,
  ];
}
