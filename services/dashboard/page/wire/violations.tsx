import { useState } from "preact/hooks";
import type { ViolationEvent } from "../../../../shared/kernel/trace.ts";
import type { Entry, Outline, Report } from "../../../../shared/report/model.ts";
import { emptiness } from "../../../../shared/text/coverage.ts";
import { counted, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";
import { usePrinting } from "../common/theme.tsx";

const AT_A_TIME = 30;

export const ruleOf = ({ checks }: Outline, check: string) => checks.find(({ name }) => name === check)?.summary;

/** For a violation that does not fail the run, the reason. */
export function Excuse({ violation, outline }: { violation: ViolationEvent; outline: Outline }) {
  const { allowed, weakness } = violation;
  return (
    <>
      {allowed && <p class="muted">The scenario allows this check to fail.</p>}
      {weakness && (
        <p class="muted">
          A known weakness of the historical protocol ({weakness}). {outline.weaknesses[weakness]}
        </p>
      )}
    </>
  );
}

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
      <table class="checks">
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

export function Checks({ outline, checks }: { outline: Outline; checks: Report["checks"] }) {
  const { ran, skipped, judged, leftOut = [] } = checks;
  return (
    <>
      <CheckTable
        title="What is checked"
        rows={ran.map((name) => ({ name, text: ruleOf(outline, name), judged: judged?.[name] }))}
      />
      <CheckTable title="What is skipped" rows={skipped.map(({ name, reason }) => ({ name, text: reason }))} />
      {leftOut.map((what) => (
        <p class="muted" key={what}>
          Left out: {what}
        </p>
      ))}
    </>
  );
}

interface ListProps {
  outline: Outline;
  /** One without an entry is not on the timeline. */
  listed: readonly { event: ViolationEvent; entry?: Entry }[];
  total: number;
  onShow(entry: Entry): void;
}

export function ViolationList({ outline, listed, total, onShow }: ListProps) {
  const [limit, setLimit] = useState(AT_A_TIME);
  const shown = usePrinting() ? Infinity : limit;
  // The unexpected ones come first.
  const violations = listed.toSorted((a, b) => +a.event.known - +b.event.known);
  return (
    <>
      <ul class="violation-list">
        {violations.slice(0, shown).map(({ event, entry }, index) => {
          const { t, check, message, known } = event;
          return (
            <li key={index}>
              {entry ? (
                <button type="button" title="Show it on the timeline" onClick={() => onShow(entry)}>
                  {formatTime(t)}
                </button>
              ) : (
                <time title="It is not on this timeline">{formatTime(t)}</time>
              )}
              <div>
                <Badge tone={known ? "warn" : "bad"}>{check}</Badge> {message}
                <Excuse violation={event} outline={outline} />
              </div>
            </li>
          );
        })}
      </ul>
      {violations.length > shown && (
        <button type="button" onClick={() => setLimit(limit + AT_A_TIME)}>
          Show more
        </button>
      )}
      {total > violations.length && <p class="muted">The run has {total - violations.length} more.</p>}
    </>
  );
}

interface Props extends ListProps {
  /** A wire service of release 0.1.0 does not say. */
  checks: Report["checks"] | undefined;
}

export function Violations({ checks, ...list }: Props) {
  return (
    <div class="violations">
      {list.total === 0 && <p class="empty">{(checks && emptiness(checks)) ?? "No check has been violated."}</p>}
      <ViolationList {...list} />
      {checks && <Checks outline={list.outline} checks={checks} />}
    </div>
  );
}
