/** An event that is no frame, in words. */
import { printedLine } from "../../../../shared/engine/printed-line.ts";
import type { FieldDescription } from "../../../../shared/fields/describe-fields.ts";
import { isRecord, type Json } from "../../../../shared/kernel/json.ts";
import type {
  FaultEvent,
  FrameEvent,
  NoteEvent,
  ResultEvent,
  TraceEvent,
  ViolationEvent,
} from "../../../../shared/kernel/trace.ts";
import type { Outline } from "../../../../shared/report/model.ts";
import { newsOf } from "../../../../shared/report/moments.ts";
import { printable } from "../../../../shared/text/printable.ts";
import { asText, fieldInWords, formatTime } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";
import { Excuse, ruleOf } from "./violations.tsx";

interface Props<Event> {
  event: Event;
  outline: Outline;
}

const at = ({ t }: TraceEvent) => formatTime(t, 6);

function Fields({ values, about = [] }: { values: object; about?: readonly FieldDescription[] }) {
  return (
    <table>
      <tbody>
        {Object.entries(values).map(([field, given]: [string, Json]) => {
          const [name, value] = fieldInWords(field, given);
          return (
            <tr key={field}>
              <td class="muted">{name}</td>
              <td>{value}</td>
              {about.length > 0 && <td class="muted">{about.find((each) => each.name === field)?.summary}</td>}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

function Violation({ event, outline }: Props<ViolationEvent>) {
  const rule = ruleOf(outline, event.check);
  return (
    <>
      <h3>
        <Badge tone={event.known ? "warn" : "bad"}>{event.check}</Badge> was violated at {at(event)}
      </h3>
      <p>{event.message}</p>
      {rule && <p class="muted">The rule: {rule}.</p>}
      {event.known ? <Excuse violation={event} outline={outline} /> : <p class="muted">This fails the run.</p>}
    </>
  );
}

function Fault({ event, outline }: Props<FaultEvent>) {
  const { t: _t, type: _type, fault, phase, ...fields } = event;
  const kind = outline.faults.find(({ name }) => name === fault);
  return (
    <>
      <h3>
        The fault {fault} {phase === "start" ? "began" : "ended"} at {at(event)}
      </h3>
      {kind && <p>{kind.summary}.</p>}
      <Fields values={fields} about={kind?.fields} />
    </>
  );
}

function Result({ event }: { event: ResultEvent }) {
  const { node, do: command, ok, value, error } = event;
  return (
    <>
      <h3>
        The command {command} of {node} {ok ? "ended" : "failed"} at {at(event)}
      </h3>
      {isRecord(value) ? <Fields values={value} /> : <pre>{error ?? asText(value ?? undefined)}</pre>}
    </>
  );
}

function Note({ event }: { event: NoteEvent }) {
  const { t: _t, type: _type, node, what, stopping, ...details } = event;
  const [printed, news] = [printedLine(event), newsOf(event)];
  const deed =
    printed !== undefined ? `${node} printed` : news !== undefined ? `News of ${node}` : `${node} noted ${what}`;
  const text = printed ?? news;
  return (
    <>
      <h3>
        {deed} at {at(event)}
      </h3>
      {text === undefined ? <Fields values={details} /> : <pre>{printable(text)}</pre>}
      {stopping && <p class="muted">The run had ended, and the program had been asked to leave.</p>}
    </>
  );
}

export function EventDetail({ event, outline }: Props<Exclude<TraceEvent, FrameEvent>>) {
  if (event.type === "violation") return <Violation event={event} outline={outline} />;
  if (event.type === "fault") return <Fault event={event} outline={outline} />;
  return event.type === "result" ? <Result event={event} /> : <Note event={event} />;
}
