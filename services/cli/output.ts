import type { Summary, Verdict } from "../../shared/engine/summary.ts";
import { printable } from "../../shared/text/printable.ts";
import { summaryText, verdictText } from "../../shared/text/verdict.ts";

/** `failed` is only for something under test. `unreachable` also covers our output and our environment. */
export const EXIT = { fine: 0, failed: 1, badInput: 2, unreachable: 3, bug: 4 } as const;

export function print(...lines: readonly string[]): void {
  process.stdout.write(`${printable(lines.join("\n"))}\n`);
}

export function printJson(document: unknown): void {
  process.stdout.write(`${JSON.stringify(document, null, 2)}\n`);
}

export function tell(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

/** Prints a run's outcome and sets the exit status from it. */
export function reportRun(summary: Summary | Verdict, json = false): void {
  if (json) printJson(summary);
  else print(...("digest" in summary ? summaryText(summary) : verdictText(summary)));
  if (!summary.ok) process.exitCode = EXIT.failed;
}
