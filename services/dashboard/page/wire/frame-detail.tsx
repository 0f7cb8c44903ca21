import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { toHex } from "../../../../shared/kernel/bytes.ts";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { FrameEvent } from "../../../../shared/kernel/trace.ts";
import type { DecodedField, DecodedFrame } from "../../../../shared/network/definition.ts";
import {
  type Entry,
  type FrameOnMedium,
  type MediumOutline,
  type Outline,
  summaryOf,
  type Whole,
} from "../../../../shared/report/model.ts";
import { nameOfTap, type ReceivedByte } from "../../../../shared/report/replica.ts";
import { counted, formatSpan, formatTime } from "../common/format.ts";
import { Badge, Choice } from "../common/parts.tsx";
import { EventDetail } from "./event-detail.tsx";
import type { Focus } from "./focus.ts";
import { bitNsOf, chooseListener, firstTroubleNs, replicaOf } from "./waveform.ts";

const FATES = ["collided", "damaged", "truncated", "dropped", "undriven", "stray"] as const;

/** Few enough for each to have its label. */
const BITS_IN_CLOSE_UP = 72;

export interface DetailProps {
  entry: Entry;
  outline: Outline;
  focus: Focus;
  decode(frame: FrameOnMedium): Promise<DecodedFrame>;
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

/**
 * Both columns of one field. A byte is marked in both where they differ, or where the receiver saw an error. What was
 * received is known only of the chosen transmission, and is left blank for the other pieces of its frame.
 */
function Bytes({ whole, received, field }: { whole: Whole; received: ReceivedByte[][]; field: DecodedField }) {
  const pairs = (whole.bytes.match(/../g) ?? []).slice(field.offset, field.offset + field.length).map((sent, index) => {
    const got = received[field.offset + index - whole.at];
    if (!got) return { sent, heard: "\u00a0\u00a0", error: undefined, differs: false };
    const heard = got.map(({ value }) => toHex([value])).join(" ") || "··";
    const error = got.find((byte) => byte.error)?.error;
    return { sent, heard, error, differs: heard !== sent || !!error };
  });
  return (["sent", "heard"] as const).map((side) => (
    <td key={side}>
      <div class="bytes">
        {pairs.map((pair, index) =>
          pair.differs
            ? [
                <mark key={index} title={pair.error}>
                  {pair[side]}
                </mark>,
                " ",
              ]
            : `${pair[side]} `,
        )}
      </div>
    </td>
  ));
}

function FrameDetail({
  frame,
  entry,
  medium,
  focus,
  decode,
  actions,
}: { frame: FrameEvent; medium: MediumOutline } & DetailProps) {
  const [decoded, setDecoded] = useState<readonly (Whole & DecodedFrame)[]>();
  useEffect(() => {
    const explain = async (whole: Whole) => ({
      ...whole,
      ...(await decode({ ...whole, medium: frame.medium }).catch((error) => ({
        summary: "Not decoded",
        fields: [],
        problems: [messageOf(error)],
      }))),
    });
    Promise.all((entry.wholes ?? (frame.break ? [] : [{ bytes: frame.bytes, at: 0 }])).map(explain)).then(setDecoded);
  }, [frame, entry.wholes]);
  const { replica, listener, received } = useMemo(() => {
    const replica = replicaOf(focus, medium, [frame]);
    const listener = chooseListener(replica, frame, focus.listener);
    return { replica, listener, received: replica.receivedAt(listener, frame) };
  }, [frame, focus.past, focus.listener]);
  if (!decoded) return null;
  const length = frame.bytes.length / 2;
  const errors = new Set(received.flat().flatMap(({ error }) => error ?? []));
  const lineOf = (of: FrameOnMedium) =>
    decoded.find(({ bytes, request }) => bytes === of.bytes && request === of.request)?.summary;
  const showBits = () => {
    const spanNs = BITS_IN_CLOSE_UP * bitNsOf(frame, medium);
    const fromNs = Math.max(frame.start - spanNs / 20, firstTroubleNs(replica, frame) - spanNs / 2);
    focus.look({ toNs: fromNs + spanNs, spanNs });
  };
  return (
    <>
      <div class="badges">
        <h3>{summaryOf({ ...entry, event: frame }, lineOf)}</h3>
        {FATES.filter((fate) => frame[fate]).map((fate) => (
          <Badge key={fate} tone="bad">
            {fate}
          </Badge>
        ))}
        {frame.delayed && <Badge tone="warn">delayed {formatSpan(frame.delayed)}</Badge>}
        {[...new Set([...errors, ...decoded.flatMap(({ problems }) => problems)])].map((problem) => (
          <Badge key={problem} tone="warn">
            {problem}
          </Badge>
        ))}
      </div>
      <p class="badges">
        <span class="muted">
          {frame.from} on {frame.medium}, from {formatTime(frame.start, 6)}: {counted(length, "byte")} in{" "}
          {formatSpan(frame.t - frame.start)}
        </span>
        <button type="button" onClick={showBits}>
          Show bits
        </button>
      </p>
      <table>
        <thead>
          <tr>
            <th>Sent</th>
            <th>
              <Choice
                label="Received at"
                value={listener ? nameOfTap(listener) : ""}
                options={replica.listenersOf(frame).map(nameOfTap)}
                onChange={focus.listenAt}
              />
            </th>
            <th>Field</th>
            <th>Value as sent</th>
          </tr>
        </thead>
        <tbody>
          {decoded.flatMap((whole) =>
            covering(whole.fields, whole.bytes.length / 2).map((field, index) => (
              <tr key={`${whole.at} ${index}`}>
                <Bytes whole={whole} received={received} field={field} />
                <td class="muted">{field.name}</td>
                <td>{field.value}</td>
              </tr>
            )),
          )}
        </tbody>
      </table>
      {(frame.flips || frame.framingFlips) && (
        <p class="muted">
          The wire flipped {counted(frame.flips?.length ?? 0, "data bit")}
          {frame.framingFlips && ` and ${counted(frame.framingFlips.length, "framing bit")}`}.
        </p>
      )}
      {length > 0 && actions?.(frame)}
    </>
  );
}

export function EntryDetail(props: DetailProps) {
  const { event } = props.entry;
  const medium = props.outline.media.find(({ name }) => event.type === "frame" && name === event.medium);
  if (event.type === "frame" && medium) return <FrameDetail frame={event} medium={medium} {...props} />;
  return event.type === "frame" ? null : <EventDetail event={event} outline={props.outline} />;
}
