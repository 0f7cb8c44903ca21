import { useState } from "preact/hooks";
import type { ViolationEvent } from "../../../../shared/kernel/trace.ts";
import type { Entry, Outline, Report } from "../../../../shared/report/model.ts";
import { emptiness, hasJudged } from "../../../../shared/text/coverage.ts";
import { counted, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";

const AT_A_TIME = 30;

interface Props {
  outline: Outline;
  entries: readonly Entry[];
  counts: Report["violations"];
  /** A wire service of release 0.1.0 does not say. */
  checks: Report["checks"] | undefined;
  onShow(entry: Entry): void;
}

export function Verdict({ violations, checks, unfinished }: Pick<Report, "violations" | "checks" | "unfinished">) {
  const { known, unknown } = violations;
  if (unknown > 0) return <Badge tone="bad">{counted(unknown, "violation")}</Badge>;
  if (unfinished) return <Badge tone="bad">{unfinished.label}</Badge>;
  if (known > 0) return <Badge tone="warn">{counted(known, "known violation")}</Badge>;
  if (checks.ran.length === 0) return <Badge tone="warn">nothing checked</Badge>;
  if (!hasJudged(checks)) return <Badge tone="warn">nothing judged</Badge>;
  if (checks.skipped.length > 0) return <Badge tone="warn">{counted(checks.skipped.length, "check")} skipped</Badge>;
  if (checks.leftOut) return <Badge tone="warn">partly checked</Badge>;
  return <Badge tone="good">checks hold</Badge>;
}

const BUILT_IN_SUMMARIES: Readonly<Record<string, string>> = {
  expect: "Each result is what the script expects",
  bounds: "At the end, each metric is within its bounds",
  "port-reached": "By the end, a program has connected to each TCP port",
  "program-exit": "A real program that ends does so with status 0, and no sanitizer reports an error in it",
  "program-output": "A real program or firmware prints what it must, and nothing that it must not",
  "program-recovers": "After the last heal, a real program or firmware does again what it does in a run without faults",
  "driver-enable": "A node's driver is on while it sends, and off before another node may answer",
  "firmware-crash": "Firmware keeps its stack out of its variables, and runs nothing but its own code",
  "watchdog-reset": "No watchdog resets its chip",
};

function CheckTable({
  title,
  rows,
}: {
  title: string;
  rows: readonly { name: string; text: string | undefined; judged?: number | null }[];
}) {
  if (rows.length === 0) return null;
  return (
    <>
      <h3>{title}</h3>
      <table>
        <tbody>
          {rows.map(({ name, text, judged }) => (
            <tr key={name}>
              <td>
                <b>{name}</b>
              </td>
              <td>{text}</td>
              {typeof judged === "number" && (
                <td>{judged === 0 ? "nothing to judge" : `judged ${counted(judged, "time")}`}</td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

export function Violations({ outline, entries, counts, checks, onShow }: Props) {
  const [limit, setLimit] = useState(AT_A_TIME);
  // The unexpected ones come first.
  const violations = (entries as Entry<ViolationEvent>[]).toSorted((a, b) => +a.event.known - +b.event.known);
  const listed = checks ?? { ran: outline.checks.map(({ name }) => name), skipped: [] };
  const { ran, skipped, judged, leftOut = [] } = listed;
  const summaryOf = (name: string) =>
    outline.checks.find((check) => check.name === name)?.summary ?? BUILT_IN_SUMMARIES[name];
  const total = counts.known + counts.unknown;
  return (
    <div class="violations">
      {total === 0 && (
        <p class="empty">
          {ran.length > 0 ? (emptiness(listed) ?? "No check has been violated.") : "Nothing is checked."}
        </p>
      )}
      <ul>
        {violations.slice(0, limit).map((entry) => {
          const { t, check, message, known, weakness, allowed } = entry.event;
          return (
            <li key={entry.seq}>
              <button type="button" title="Show it on the timeline" onClick={() => onShow(entry)}>
                {formatTime(t)}
              </button>
              <div>
                <Badge tone={known ? "warn" : "bad"}>{check}</Badge> {message}
                {allowed && <p class="muted">The scenario allows this check to fail.</p>}
                {weakness && (
                  <p class="muted">
                    A known weakness of the historical protocol ({weakness}). {outline.weaknesses[weakness]}
                  </p>
                )}
              </div>
            </li>
          );
        })}
      </ul>
      {violations.length > limit && (
        <button type="button" onClick={() => setLimit(limit + AT_A_TIME)}>
          Show more
        </button>
      )}
      {total > violations.length && <p class="muted">The record has {total - violations.length} more.</p>}
      <CheckTable
        title="What is checked"
        rows={ran.map((name) => ({ name, text: summaryOf(name), judged: judged?.[name] }))}
      />
      <CheckTable title="What is skipped" rows={skipped.map(({ name, reason }) => ({ name, text: reason }))} />
      {leftOut.map((what) => (
        <p class="muted" key={what}>
          Left out: {what}
        </p>
      ))}
    </div>
  );
}
