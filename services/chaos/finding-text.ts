import { pathToFileURL } from "node:url";
import { stringify } from "yaml";
import { rowWriter } from "../../shared/report/timeline-text.ts";
import { counted } from "../../shared/text/counted.ts";
import { alsoText, preemptText } from "../../shared/text/finding.ts";
import type { DescribedFinding } from "./folder.ts";

/** A finding that did not shrink well may have many more entries. They are all in its file. */
const ENTRIES_SHOWN = 5;
const ON_ONE_LINE = { collectionStyle: "flow", lineWidth: 0, doubleQuotedAsJSON: true } as const;

export function findingLines(finding: DescribedFinding): string[] {
  const { check, weakness, allowed, also, cause, count, seed, entries, timeline, reproduce, show, report } = finding;
  const row = rowWriter(timeline);
  return [
    `${weakness ? `known (${weakness})` : allowed ? "allowed" : "FAILED"}: ${check}, in ${counted(count, "run")}`,
    ...(cause ? [`  ${cause}`] : []),
    ...(also ? [`  ${alsoText(also)}`] : []),
    `  Seed ${seed}, ${entries === 0 ? "with no fault and no command." : `in ${counted(entries, "script entry", "script entries")}:`}`,
    ...finding.script.slice(0, ENTRIES_SHOWN).map((entry) => `    - ${stringify(entry, ON_ONE_LINE).trim()}`),
    ...(entries > ENTRIES_SHOWN ? [`    - and ${entries - ENTRIES_SHOWN} more`] : []),
    ...(finding.preempt?.length ? [`  ${preemptText(finding.preempt)}`] : []),
    "  What happened:",
    ...timeline.map((moment) => `    ${row(moment)}`),
    `  ${reproduce ?? "Its scenario could not be written."}`,
    ...(show ? [`  ${show}`] : []),
    ...(report ? [`  Report: ${pathToFileURL(report)}`] : []),
  ];
}
