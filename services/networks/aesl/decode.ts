import { type Contents, decodeBitbus } from "../../../shared/bitbus/decode.ts";
import { type Message, nameOf, STATUS } from "../../../shared/bitbus/message.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import type { DecodedField, DecodedFrame } from "../../../shared/network/definition.ts";
import { COMMAND, REQUEST } from "./application.ts";
import { type FunctionName, functionNumbered, NIL, parsePacket, RESULT, WORDS, type Word } from "./protocol.ts";

const TITLES: Readonly<Record<FunctionName, string>> = {
  openLoopCommand: "open-loop command",
  closedLoopCommand: "closed-loop command",
  retrieveReply: "retrieve reply",
  checkRequests: "check request mailbox",
  deliverResponse: "deliver response",
  createSegment: "create segment",
  deleteSegment: "delete segment",
  upload: "upload",
  download: "download",
};

/** The functions whose immediate data begins with a code of the laboratory's. */
const CODES: Partial<Record<FunctionName, Readonly<Record<string, number>>>> = {
  openLoopCommand: COMMAND,
  closedLoopCommand: COMMAND,
  checkRequests: REQUEST,
};

function describeWord(word: Word, value: number): string {
  if (word === "status") return nameOf(RESULT, value) ?? String(value);
  if (word === "size" || word === "offset") return String(value);
  return value === NIL ? "nil" : toHex([value >> 8, value & 0xff]);
}

function explain(message: Message): Contents | undefined {
  const name = message.destinationExtension ? functionNumbered(message.destinationTask) : undefined;
  const direction = message.reply ? "reply" : "order";
  const packet = name && parsePacket(name, direction, message.data);
  if (!name || !packet || (message.reply && message.command !== STATUS.E_OK)) return undefined;
  const fields: DecodedField[] = WORDS[name][direction].map((word, index) => ({
    name: word,
    offset: 2 * index,
    length: 2,
    value: describeWord(word, packet[word]),
  }));
  const shown = packet.status === RESULT.E_OK ? fields : fields.slice(0, 1);
  const details = shown.map((field) => (field.name === "status" ? field.value : `${field.name} ${field.value}`));
  const { bytes } = packet;
  if (bytes.length > 0) {
    const isTransfer = name === "upload" || name === "download";
    const place = { offset: 2 * fields.length, length: bytes.length };
    fields.push({ name: isTransfer ? "data" : "immediate data", ...place, value: toHex(bytes) });
    details.push(nameOf(CODES[name] ?? {}, bytes[0] ?? 0) ?? `${bytes.length} bytes`);
  }
  const title = `${TITLES[name]}${message.reply ? " done" : ""}`;
  return { summary: details.length > 0 ? `${title}: ${details.join(", ")}` : title, fields };
}

export const decode = (bytes: Uint8Array): DecodedFrame => decodeBitbus(bytes, explain);
