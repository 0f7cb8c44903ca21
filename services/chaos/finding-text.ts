import { pathToFileURL } from "node:url";
import { stringify } from "yaml";
import { formatClock } from "../../shared/kernel/time.ts";
import { counted } from "../../shared/text/counted.ts";
import { columns } from "../../shared/text/tables.ts";
import type { DescribedFinding } from "./folder.ts";

/** A finding that would not shrink has them all in its file. */
const ENTRIES_SHOWN = 5;
const ON_ONE_LINE = { collectionStyle: "flow", lineWidth: 0, doubleQuotedAsJSON: true } as const;

const preemptLine = (nodes: readonly string[]) =>
  `  It needs "preempt: true" on ${nodes.join(", ")}, so it is likely a race between threads or processes.`;

export function findingLines(finding: DescribedFinding): string[] {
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
