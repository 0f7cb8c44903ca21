/** What a sweep's text and its page say of the runs' verdicts. Neither may hide a caveat of any run. */
import type { Summary } from "../../shared/engine/summary.ts";
import { counted } from "../../shared/text/counted.ts";
import type { Outcome } from "./model.ts";

const MAX_CAVEATS = 20;

/** Each check whose violations did not fail the run, with the reason. */
export function excusedIn(violations: Summary["violations"]): string[] {
  const excused = violations.filter(({ known }) => known);
  return [
    ...new Set(excused.map(({ check, weakness }) => `${check} (${weakness ? `known: ${weakness}` : "allowed"})`)),
  ];
}

/** From the worst to the best. */
export const GRADES = ["failed", "excused", "caveats", "ok"] as const;

export type Grade = (typeof GRADES)[number];

export function gradeOf({ ok, violations = 0, caveats = [] }: Outcome): Grade {
  if (!ok) return "failed";
  if (violations > 0) return "excused";
  return caveats.length > 0 ? "caveats" : "ok";
}

export type Grades = Record<Grade, number>;

/** How many runs have each grade. */
export function gradesOf(rows: readonly Outcome[]): Grades {
  const grades = { failed: 0, excused: 0, caveats: 0, ok: 0 };
  for (const row of rows) grades[gradeOf(row)]++;
  return grades;
}

/** Each remark once, with the number of runs that have it. Violations come first, so that no warning crowds them out. */
export function caveatsOf(rows: readonly Outcome[]): string[] {
  const tallied = (remarksOf: (row: Outcome) => readonly string[]) => {
    const runs = new Map<string, number>();
    for (const remark of rows.flatMap(remarksOf)) runs.set(remark, (runs.get(remark) ?? 0) + 1);
    return [...runs]
      .sort((a, b) => b[1] - a[1])
      .map(([remark, count]) => `In ${count} of ${counted(rows.length, "run")}: ${remark}`);
  };
  const lines = [
    ...tallied(({ excused = [] }) => excused.map((check) => `Violations of ${check}`)),
    ...tallied(({ caveats = [] }) => caveats),
  ];
  return [
    ...lines.slice(0, MAX_CAVEATS),
    ...(lines.length > MAX_CAVEATS ? [`And ${lines.length - MAX_CAVEATS} more`] : []),
  ];
}
