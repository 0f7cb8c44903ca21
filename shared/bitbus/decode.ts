import { hex, toHex } from "../kernel/bytes.ts";
import type { DecodedField, DecodedFrame } from "../network/definition.ts";
import { FCS_BYTES, fcs, type HeardFrame, hasGoodFcs, parseFrame, SHORTEST_FRAME } from "./frame.ts";
import {
  FLAG,
  HEADER_BYTES,
  isWellFormed,
  LINK_BYTES,
  type Message,
  nameOf,
  parseMessage,
  RAC,
  RAC_TASK,
  STATUS,
} from "./message.ts";
import { dataLayoutOf } from "./rac.ts";

/** What a message says. Its fields' offsets count from the start of the data. */
export interface Contents {
  readonly summary: string;
  readonly fields: readonly DecodedField[];
}

const MESSAGE_AT = 2;
const DATA_AT = MESSAGE_AT + HEADER_BYTES - LINK_BYTES;

const isRacOrder = (message: Message) =>
  !message.reply && !message.destinationExtension && message.destinationTask === RAC_TASK;

function describeControl(frame: HeardFrame): string {
  if (frame.type === "I") return `I Ns=${frame.ns} Nr=${frame.nr}`;
  return "nr" in frame ? `${frame.type} Nr=${frame.nr}` : frame.type;
}

function describeCommand(message: Message): string {
  const names = isRacOrder(message) ? RAC : {};
  return nameOf(message.reply ? STATUS : names, message.command) ?? hex(message.command);
}

function dataFields(message: Message): DecodedField[] {
  const { data } = message;
  const layout = isRacOrder(message) ? dataLayoutOf(message.command) : undefined;
  const field = (name: string, offset: number, length: number) =>
    length > 0 ? [{ name, offset, length, value: toHex(data.subarray(offset, offset + length)) }] : [];
  if (layout === "pairs") return [...data].flatMap((_, at) => field(at % 2 ? "value" : "location", at, 1));
  if (layout === "block" && data.length >= 2) return [...field("location", 0, 2), ...field("data", 2, data.length - 2)];
  return field("data", 0, data.length);
}

function plainContents(message: Message): Contents {
  const task = `${message.destinationExtension ? "extension " : ""}task ${message.destinationTask}`;
  const direction = message.reply ? "reply from" : "order to";
  const summary = `${direction} ${task}: ${describeCommand(message)} ${toHex(message.data)}`.trimEnd();
  return { summary, fields: dataFields(message) };
}

function headerFields(information: Uint8Array, message: Message): DecodedField[] {
  const flags = Object.entries(FLAG).flatMap(([name, bit]) => ((information[1] ?? 0) & bit ? [name] : []));
  return [
    ["length", String(information[0])],
    ["flags", flags.join(", ") || "none"],
    ["node", String(message.node)],
    ["tasks", `source ${message.sourceTask}, destination ${message.destinationTask}`],
    [message.reply ? "response" : "command", describeCommand(message)],
  ].map(([name = "", value = ""], index) => ({ name, offset: MESSAGE_AT + index, length: 1, value }));
}

/** Explains a frame from its address to its FCS. `application` may explain the messages that it knows. */
export function decodeBitbus(
  bytes: Uint8Array,
  application?: (message: Message) => Contents | undefined,
): DecodedFrame {
  if (bytes.length < SHORTEST_FRAME) {
    return {
      summary: "fragment",
      fields: [],
      problems: ["a frame has at least an address, a control byte and an FCS"],
    };
  }
  const frame = parseFrame(bytes);
  const fcsAt = bytes.length - FCS_BYTES;
  const problems: string[] = [];
  const fields: DecodedField[] = [
    { name: "address", offset: 0, length: 1, value: String(bytes[0]) },
    { name: "control", offset: 1, length: 1, value: describeControl(frame) },
  ];
  let summary = `slave ${bytes[0]} ${describeControl(frame)}`;
  if (frame.type === "illegal") problems.push("BITBUS has no frame of this control byte and length");
  if (frame.type === "I" && fcsAt < DATA_AT) problems.push("the message header is incomplete");
  if (frame.type === "I" && fcsAt >= DATA_AT) {
    const message = parseMessage(frame.information);
    const contents = application?.(message) ?? plainContents(message);
    summary += `, ${contents.summary}`;
    fields.push(...headerFields(frame.information, message));
    fields.push(...contents.fields.map((field) => ({ ...field, offset: DATA_AT + field.offset })));
    if (!isWellFormed(frame.information)) {
      problems.push(`the length byte should be ${frame.information.length + LINK_BYTES}`);
    }
  }
  const due = fcs(bytes, fcsAt);
  if (!hasGoodFcs(bytes)) problems.push(`the FCS is wrong; it should be ${toHex([due & 0xff, due >> 8])}`);
  fields.push({ name: "FCS", offset: fcsAt, length: FCS_BYTES, value: toHex(bytes.subarray(fcsAt)) });
  return { summary, fields, problems };
}
