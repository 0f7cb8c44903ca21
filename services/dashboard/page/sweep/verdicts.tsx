import type { Row } from "../../../sweep/model.ts";
import { type Grades, gradeOf } from "../../../sweep/verdict.ts";
import { counted } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";

export function Remarks({ grades: { failed, excused, caveats } }: { grades: Grades }) {
  return (
    <>
      {failed > 0 && <Badge tone="bad">{counted(failed, "run")} failed</Badge>}
      {excused > 0 && <Badge tone="warn">{counted(excused, "run")} with known violations</Badge>}
      {caveats > 0 && <Badge tone="warn">{counted(caveats, "run")} with caveats</Badge>}
    </>
  );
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
