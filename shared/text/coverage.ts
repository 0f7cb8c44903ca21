/** What a verdict does and does not cover, in the words that the terminal and the pages share. */
import type { CheckList } from "../engine/check-plan.ts";
import { counted } from "./counted.ts";

/** The checks that ran and never had anything to judge. */
export const untried = ({ ran, judged }: CheckList) => ran.filter((name) => judged?.[name] === 0);

export function untriedLine(checks: CheckList): string | undefined {
  const idle = untried(checks);
  return idle.length > 0 ? `There was nothing to judge for ${idle.join(", ")}.` : undefined;
}

/** Whether any check is known to have judged anything. A release that did not count is given the benefit of the doubt. */
const hasJudged = ({ ran, judged }: CheckList) => ran.some((name) => !judged || (judged[name] ?? 0) > 0);

/** If a verdict with no violation proves nothing, the reason. */
export function emptiness(checks: CheckList): string | undefined {
  if (checks.ran.length === 0) return "Nothing was checked.";
  if (hasJudged(checks)) return undefined;
  const silent = checks.ran.filter((name) => checks.judged?.[name] === null);
  if (silent.length === 0) return "No check had anything to judge.";
  return `No check says that it judged anything; give ${silent.join(", ")} "judges", and a call of judged().`;
}

/** A line for each reason for which checks were skipped, and for whatever else was left out. */
export function omissionLines({ skipped, leftOut = [] }: CheckList): string[] {
  const reasons = new Set(skipped.map(({ reason }) => reason));
  const namesFor = (reason: string) => skipped.filter((check) => check.reason === reason).map(({ name }) => name);
  return [
    ...[...reasons].map((reason) => `Checks skipped: ${namesFor(reason).join(", ")} (${reason})`),
    ...leftOut.map((what) => `Left out: ${what}`),
  ];
}

/** All that a bare "ok" would hide. */
export const caveatLines = (checks: CheckList) => [...omissionLines(checks), emptiness(checks) ?? []].flat();

interface Passing {
  readonly known: number;
  readonly checks: CheckList | undefined;
  readonly warnings?: readonly string[];
  /** The checks may yet get something to judge. */
  readonly isRunning?: boolean;
}

/** If a run with no unexpected violation still leaves a doubt, a few words for its badge. */
export function doubtOf({ known, checks, warnings = [], isRunning }: Passing): string | undefined {
  if (known > 0) return counted(known, "known violation");
  if (checks?.ran.length === 0) return "nothing checked";
  if (checks && !isRunning && !hasJudged(checks)) return "nothing judged";
  if (checks?.skipped.length) return `${counted(checks.skipped.length, "check")} skipped`;
  if (checks?.leftOut) return "partly checked";
  return warnings.length > 0 ? counted(warnings.length, "warning") : undefined;
}
