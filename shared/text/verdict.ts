import type { CheckList } from "../engine/check-plan.ts";
import type { Summary, Verdict } from "../engine/summary.ts";
import { formatClock } from "../kernel/time.ts";
import { counted } from "./counted.ts";
import { emptiness, omissionLines, untriedLine } from "./coverage.ts";
import { columns, formatNumber } from "./tables.ts";

const VIOLATIONS_SHOWN = 10;

export const USUAL_CAUSES =
  "The module may not be deterministic. The usual causes are Math.random (use env.random), Date or performance.now " +
  "(use env.now), promises and real timers (use env.after), files or the environment, and variables outside boot.";

export const PROGRAM_CAUSES =
  "A real program may have changed, or may depend on something outside the emulator, such as a file that it writes.";

/** Which checks ran, each with how often it judged, and what was left out. */
export function checkLines(checks: CheckList): string[] {
  const { ran, judged = {} } = checks;
  const listed = ran.map((name) => (typeof judged[name] === "number" ? `${name} (${judged[name]})` : name));
  return [`Checks that ran: ${listed.join(", ") || "none"}`, ...omissionLines(checks)];
}

export const warningLines = (warnings: readonly string[] = []) => warnings.map((warning) => `Warning: ${warning}`);

function heldLine(checks: CheckList): string {
  const held = omissionLines(checks).length === 0 ? "Every check held." : "The checks that ran held.";
  return emptiness(checks) ?? [held, untriedLine(checks)].filter(Boolean).join(" ");
}

function excuseOf(violations: Verdict["violations"]): string {
  const allowed = violations.filter((violation) => violation.allowed).length;
  if (allowed === 0) return "from known weaknesses of the protocol";
  return allowed === violations.length
    ? "allowed by the scenario"
    : "allowed, or from known weaknesses of the protocol";
}

function violationLines({ violations, violationCount, ok }: Verdict): string[] {
  const worstFirst = [...violations].sort((a, b) => Number(a.known) - Number(b.known));
  const rows = worstFirst
    .slice(0, VIOLATIONS_SHOWN)
    .map(({ t, check, message, weakness, allowed }) => [
      formatClock(t),
      check,
      weakness ? `${message} (known: ${weakness})` : `${message}${allowed ? " (allowed)" : ""}`,
    ]);
  const total = counted(violationCount, "violation");
  return [
    ok ? `${total}, all ${excuseOf(violations)}:` : `FAILED with ${total}:`,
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
