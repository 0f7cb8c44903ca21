import { useState } from "preact/hooks";
import type { ViolationEvent } from "../../../../shared/kernel/trace.ts";
import type { Entry, Outline, Report } from "../../model.ts";
import { counted, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";

const AT_A_TIME = 30;

interface Props {
  outline: Outline;
  entries: readonly Entry[];
  counts: Report["violations"];
  onShow(entry: Entry): void;
}

export function Verdict({ counts: { known, unknown } }: Pick<Props, "counts">) {
  if (unknown > 0) return <Badge tone="bad">{counted(unknown, "violation")}</Badge>;
  return known > 0 ? (
    <Badge tone="warn">{counted(known, "known violation")}</Badge>
  ) : (
    <Badge tone="good">checks hold</Badge>
  );
}

export function Violations({ outline, entries, counts, onShow }: Props) {
  const [limit, setLimit] = useState(AT_A_TIME);
  // The unexpected ones come first.
  const violations = (entries as Entry<ViolationEvent>[]).toSorted((a, b) => +a.event.known - +b.event.known);
  const total = counts.known + counts.unknown;
  return (
    <div class="violations">
      {total === 0 && <p class="empty">No check has been violated.</p>}
      <ul>
        {violations.slice(0, limit).map((entry) => {
          const { t, check, message, known, weakness = "" } = entry.event;
          return (
            <li key={entry.seq}>
              <button type="button" title="Show it on the timeline" onClick={() => onShow(entry)}>
                {formatTime(t)}
              </button>
              <div>
                <Badge tone={known ? "warn" : "bad"}>{check}</Badge> {message}
                {known && (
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
      <h3>What is checked</h3>
      <table>
        <tbody>
          {outline.checks.map(({ name, summary }) => (
            <tr key={name}>
              <td>
                <b>{name}</b>
              </td>
              <td>{summary}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
