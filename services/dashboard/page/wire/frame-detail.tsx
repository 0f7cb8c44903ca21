import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { FrameEvent } from "../../../../shared/kernel/trace.ts";
import type { DecodedField, DecodedFrame } from "../../../../shared/network/definition.ts";
import type { Entry } from "../../model.ts";
import { asText, counted, formatSpan, formatTime, inWords } from "../common/format.ts";
import { Badge } from "../common/parts.tsx";

const FATES = ["collided", "damaged", "truncated", "dropped"] as const;

export interface DetailProps {
  entry: Entry;
  decode(frame: FrameEvent): Promise<DecodedFrame>;
  /** What can be done with a frame in a live lab. */
  actions?(frame: FrameEvent): ComponentChildren;
}

/** The fields, and between them any bytes that the decoder did not explain. */
function covering(fields: readonly DecodedField[], length: number): DecodedField[] {
  let end = 0;
  const upTo = (offset: number) => (offset > end ? [{ name: "", offset: end, length: offset - end, value: "" }] : []);
  const rows = fields.flatMap((field) => {
    const before = upTo(field.offset);
    end = Math.max(end, field.offset + field.length);
    return [...before, field];
  });
  return [...rows, ...upTo(length)];
}

function Bytes({ frame, field: { offset, length } }: { frame: FrameEvent; field: DecodedField }) {
  const flipped = new Set(frame.flips?.map((bit) => bit >> 3));
  const bytes = frame.bytes.slice(2 * offset, 2 * (offset + length)).match(/../g) ?? [];
  return (
    <>
      {bytes.map((byte, index) => (flipped.has(offset + index) ? [<mark key={index}>{byte}</mark>, " "] : `${byte} `))}
    </>
  );
}

function FrameDetail({ frame, decode, actions }: { frame: FrameEvent } & Omit<DetailProps, "entry">) {
  const [decoded, setDecoded] = useState<DecodedFrame>();
  useEffect(() => {
    decode(frame).then(setDecoded, (error) =>
      setDecoded({ summary: "Not decoded", fields: [], problems: [messageOf(error)] }),
    );
  }, [frame]);
  if (!decoded) return null;
  const length = frame.bytes.length / 2;
  return (
    <>
      <h3>{decoded.summary}</h3>
      <p class="muted">
        {frame.from} on {frame.medium}, from {formatTime(frame.start, 6)}: {counted(length, "byte")} in{" "}
        {formatSpan(frame.t - frame.start)}
      </p>
      <p class="badges">
        {FATES.filter((fate) => frame[fate]).map((fate) => (
          <Badge key={fate} tone="bad">
            {fate}
          </Badge>
        ))}
        {decoded.problems.map((problem) => (
          <Badge key={problem} tone="warn">
            {problem}
          </Badge>
        ))}
      </p>
      <table>
        <thead>
          <tr>
            <th>Bytes as sent</th>
            <th>Field</th>
            <th>Value</th>
          </tr>
        </thead>
        <tbody>
          {covering(decoded.fields, length).map((field, index) => (
            <tr key={index}>
              <td class="bytes">
                <Bytes frame={frame} field={field} />
              </td>
              <td class="muted">{field.name}</td>
              <td>{field.value}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {frame.flips && (
        <p class="muted">
          The wire flipped {counted(frame.flips.length, "bit")}, in the <mark>marked</mark> bytes.
        </p>
      )}
      {length > 0 && actions?.(frame)}
    </>
  );
}

export function EntryDetail({ entry: { event }, ...props }: DetailProps) {
  if (event.type === "frame") return <FrameDetail frame={event} {...props} />;
  const { t, type, ...fields } = event;
  return (
    <>
      <h3>
        A {type} at {formatTime(t, 6)}
      </h3>
      <table>
        <tbody>
          {Object.entries(fields).map(([name, value]) => (
            <tr key={name}>
              <td class="muted">{inWords(name)}</td>
              <td>{asText(value)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
