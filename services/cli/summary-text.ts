import { formatClock } from "../../shared/kernel/time.ts";
import type { Summary } from "../../shared/record/summary.ts";
import { columns, EXIT, formatNumber, print, printJson } from "./output.ts";

const VIOLATIONS_SHOWN = 10;

function violationLines({ violations, violationCount, ok }: Summary): string[] {
  if (violationCount === 0) return ["Every check held."];
  const worstFirst = [...violations].sort((a, b) => Number(a.known) - Number(b.known));
  const rows = worstFirst
    .slice(0, VIOLATIONS_SHOWN)
    .map(({ t, check, message, weakness }) => [
      formatClock(t),
      check,
      weakness ? `${message} (known: ${weakness})` : message,
    ]);
  const counted = `${violationCount} violation${violationCount === 1 ? "" : "s"}`;
  return [
    ok ? `${counted}, all from known weaknesses of the protocol:` : `FAILED with ${counted}:`,
    ...columns(rows),
    ...(violationCount > rows.length ? [`  and ${violationCount - rows.length} more, in the trace`] : []),
  ];
}

export function summaryText(summary: Summary): string[] {
  const { network, seed, durationNs, frames, metrics, digest } = summary;
  return [
    `${network}, seed ${seed}: ${frames} frames in ${formatClock(durationNs)}`,
    ...columns(Object.entries(metrics).map(([name, value]) => [name, formatNumber(value)])),
    ...violationLines(summary),
    `digest ${digest}`,
  ];
}

/** Prints a run's outcome and sets the exit status from it. */
export function reportRun(summary: Summary, json = false): void {
  if (json) printJson(summary);
  else print(...summaryText(summary));
  if (!summary.ok) process.exitCode = EXIT.failed;
}
