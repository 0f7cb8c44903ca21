import type { CheckList } from "../engine/check-plan.ts";
import type { Summary, Verdict } from "../engine/summary.ts";
import { formatClock } from "../kernel/time.ts";
import { columns, formatNumber } from "./tables.ts";

const VIOLATIONS_SHOWN = 10;

export const USUAL_CAUSES =
  "The module may not be deterministic. The usual causes are Math.random (use env.random), Date or performance.now " +
  "(use env.now), promises and real timers (use env.after), files or the environment, and variables outside boot.";

export const PROGRAM_CAUSES =
  "A real program may have changed, or may depend on something outside the emulator, such as a file that it writes.";

/** Which checks ran, and a line for each reason for which some did not. */
export function checkLines({ ran, skipped }: CheckList): string[] {
  const reasons = new Set(skipped.map(({ reason }) => reason));
  const namesFor = (reason: string) => skipped.filter((check) => check.reason === reason).map(({ name }) => name);
  return [
    `Checks that ran: ${ran.join(", ") || "none"}`,
    ...[...reasons].map((reason) => `Checks skipped: ${namesFor(reason).join(", ")} (${reason})`),
  ];
}

export const warningLines = (warnings: readonly string[] = []) => warnings.map((warning) => `Warning: ${warning}`);

function heldLine({ ran, skipped }: CheckList): string {
  if (ran.length === 0) return "Nothing was checked.";
  return skipped.length === 0 ? "Every check held." : "The checks that ran held.";
}

function violationLines({ violations, violationCount, ok }: Verdict): string[] {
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

export function verdictText(verdict: Verdict): string[] {
  const { checks, violationCount, abandoned, warnings } = verdict;
  const lines = [
    ...warningLines(warnings),
    ...checkLines(checks),
    ...(violationCount > 0 ? violationLines(verdict) : []),
  ];
  if (abandoned !== undefined) return [...lines, `ABANDONED: ${abandoned}`];
  return violationCount > 0 ? lines : [...lines, heldLine(checks)];
}

export function summaryText(summary: Summary): string[] {
  const { network, seed, durationNs, frames, metrics, digest } = summary;
  return [
    `${network}, seed ${seed}: ${frames} frames in ${formatClock(durationNs)}`,
    ...columns(Object.entries(metrics).map(([name, value]) => [name, value === null ? "none" : formatNumber(value)])),
    ...verdictText(summary),
    `digest ${digest}`,
  ];
}
