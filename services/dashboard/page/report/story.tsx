/** What failed and why that matters, and the moments that led to it. */
import type { GuestOutline, Outline, Synopsis } from "../../../../shared/report/model.ts";
import type { Moment } from "../../../../shared/report/moments.ts";
import { BUILT_IN, HANG } from "../../../../shared/scenario/check-names.ts";
import { alsoText, preemptText } from "../../../../shared/text/finding.ts";
import { printable } from "../../../../shared/text/printable.ts";
import { counted, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";
import { MARKS } from "../wire/past.ts";
import { Excuse, ruleOf } from "../wire/violations.tsx";

export type Story = NonNullable<Synopsis["story"]>;

const CONSEQUENCES: Readonly<Record<string, string>> = {
  [BUILT_IN.programOutput]: "In the field, the program would go wrong in the same way whenever its bus did the same.",
  [BUILT_IN.programExit]: "In the field, the program would die, or go on with memory that it had damaged or lost.",
  [BUILT_IN.programRecovers]: "In the field, a passing fault would stop this work until someone restarted the node.",
  [BUILT_IN.driverEnable]: "On a real bus, a frame would be cut short, or an answer would be lost under the driver.",
  [BUILT_IN.firmwareCrash]: "A real chip would go on with damaged memory, or start over.",
  [BUILT_IN.watchdogReset]: "A real chip would start over, and lose what it held in memory.",
  [BUILT_IN.determinism]:
    "A run that does not repeat cannot be replayed or shrunk, so no verdict on it can be trusted.",
  [BUILT_IN.crash]: "The run could not go on, so nothing after this moment was checked.",
  [HANG]: "The run could not go on, so nothing after this moment was checked.",
};

/** The patterns that the scenario gives to this check. */
function patternsOf(check: string, { node, prints, never, recovers }: GuestOutline): [string, string | undefined][] {
  if (check === BUILT_IN.programRecovers) return [[`After the last heal, a line of ${node} must match`, recovers]];
  if (check !== BUILT_IN.programOutput) return [];
  return [
    [`Some line of ${node} must match`, prints],
    [`No line of ${node} may match`, never],
  ];
}

function FindingNotes({ finding }: Pick<Synopsis, "finding">) {
  if (!finding) return null;
  const { runs, also, preempt } = finding;
  return (
    <p>
      A chaos campaign met this in {counted(runs, "run")}, and shrank it to the scenario below.
      {also.length > 0 && ` ${alsoText(also)}`}
      {preempt.length > 0 && ` ${preemptText(preempt)}`}
    </p>
  );
}

export function Failure({ synopsis, story: { violation } }: { synopsis: Synopsis; story: Story }) {
  const { outline, guests, finding } = synopsis;
  const { t, check, message, known } = violation;
  const rule = ruleOf(outline, check);
  return (
    <>
      <p class="lead">
        <Badge tone={known ? "warn" : "bad"}>{check}</Badge> At {formatTime(t)}, {printable(message)}
      </p>
      {rule && (
        <p>
          <b>The rule:</b> {rule}.
          {guests
            .flatMap((guest) => patternsOf(check, guest))
            .map(([demand, pattern]) =>
              pattern === undefined ? null : [` ${demand} `, <code key={demand}>{pattern}</code>, "."],
            )}
        </p>
      )}
      {known ? (
        <Excuse violation={violation} outline={outline} />
      ) : (
        <p>
          <b>Why it matters:</b>{" "}
          {CONSEQUENCES[check] ?? "The nodes rely on this rule, and no declared weakness excuses breaking it."} It fails
          the run.
        </p>
      )}
      <FindingNotes finding={finding} />
    </>
  );
}

function What({ moment, outline }: { moment: Moment; outline: Outline }) {
  const { type, text, fate = [], phase } = moment;
  const shown = printable(text);
  if (type === "line") return <code>&gt; {shown}</code>;
  const mark = type === "fault" || type === "violation" ? MARKS[type] : undefined;
  const kind = phase === "start" && outline.faults.find(({ name }) => name === text.split(" ")[0]);
  return (
    <>
      {mark && (
        <b class={mark.colour}>
          {mark.glyph} {type}{" "}
        </b>
      )}
      {type === "result" && <span class="muted">command </span>}
      {shown}
      {fate.map((each) => [
        " ",
        <Badge key={each} tone="warn">
          {each}
        </Badge>,
      ])}
      {kind && <p class="muted">{kind.summary}.</p>}
    </>
  );
}

interface MomentsProps {
  moments: readonly Moment[];
  outline: Outline;
  /** Gives what shows a moment on the timeline, if it is there. */
  opener(moment: Moment): (() => void) | undefined;
}

export function Moments({ moments, outline, opener }: MomentsProps) {
  const withMedium = outline.media.length > 1;
  return (
    <table class="moments">
      <tbody>
        {moments.map((moment, index) => {
          const { t, type, node, medium, text } = moment;
          if (type === "gap") {
            return (
              <tr key={index} class="gap">
                <td colSpan={3}>… {text}</td>
              </tr>
            );
          }
          const open = opener(moment);
          return (
            <tr key={index} data-type={type}>
              <td>
                {open ? (
                  <button type="button" title="Show it on the timeline" onClick={open}>
                    {formatTime(t)}
                  </button>
                ) : (
                  <time>{formatTime(t)}</time>
                )}
              </td>
              <td>
                {node} {(withMedium || !node) && <span class="muted">{medium}</span>}
              </td>
              <td>
                <What moment={moment} outline={outline} />
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
