import type { Row } from "../../../sweep/model.ts";
import { type Grades, gradeOf } from "../../../sweep/verdict.ts";
import { counted } from "../common/format.ts";
import { Badge, type Tone } from "../common/parts.tsx";

/** What there is to say against some runs. */
export function remarksOn({ failed, excused, caveats }: Grades): { tone: Tone; text: string }[] {
  const all = [
    [failed, "bad", "failed"],
    [excused, "warn", "with known violations"],
    [caveats, "warn", "with caveats"],
  ] as const;
  return all.flatMap(([runs, tone, words]) => (runs > 0 ? { tone, text: `${counted(runs, "run")} ${words}` } : []));
}

export function Remarks({ grades }: { grades: Grades }) {
  return remarksOn(grades).map(({ tone, text }) => (
    <Badge key={text} tone={tone}>
      {text}
    </Badge>
  ));
}

export function RunVerdict({ row }: { row: Row }) {
  const { error = "failed", violations = 0 } = row;
  const badges = {
    failed: <Badge tone="bad">{error}</Badge>,
    excused: <Badge tone="warn">{counted(violations, "known violation")}</Badge>,
    caveats: <Badge tone="warn">with caveats</Badge>,
    ok: <Badge tone="good">ok</Badge>,
  };
  return badges[gradeOf(row)];
}
