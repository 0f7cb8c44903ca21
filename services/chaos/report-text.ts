import { pathToFileURL } from "node:url";
import { formatClock } from "../../shared/kernel/time.ts";
import { columns } from "../cli/output.ts";
import type { MachineCoverage } from "./coverage.ts";
import type { CampaignReport } from "./report.ts";

const counted = (count: number, noun: string, plural = `${noun}s`) => `${count} ${count === 1 ? noun : plural}`;

export function findingLines(finding: CampaignReport["findings"][number]): string[] {
  const { check, known, weakness, cause, count, seed, entries, frames, t, message, reproduce, report } = finding;
  const rows = frames.map((frame) => [
    formatClock(frame.t),
    frame.medium,
    frame.from,
    `${frame.summary}${frame.fate.length > 0 ? `  (${frame.fate.join(", ")})` : ""}`,
  ]);
  return [
    `${known ? `known (${weakness})` : "FAILED"}: ${check}, in ${counted(count, "run")}`,
    ...(cause ? [`  ${cause}`] : []),
    `  Seed ${seed}, in ${counted(entries, "script entry", "script entries")}:`,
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

export function reportLines({ network, seeds, runs, findings, coverage }: CampaignReport): string[] {
  const unknown = findings.filter(({ known }) => !known).length;
  const ran = runs < seeds ? `${runs} of ${counted(seeds, "run")}` : counted(runs, "run");
  const verdict = unknown > 0 ? `FAILED with ${counted(unknown, "unknown finding")}` : "no unknown finding";
  return [
    ...(coverage.length > 0 ? ["Coverage, with what was never reached:", ...coverage.flatMap(coverageLines), ""] : []),
    ...findings.toReversed().flatMap((finding) => [...findingLines(finding), ""]),
    `${network}: ${ran}, ${verdict}, ${findings.length - unknown} known`,
  ];
}
