import { fromUtf8 } from "../../../shared/kernel/bytes.ts";
import type { DecodedField, DecodedFrame } from "../../../shared/network/definition.ts";
import { PACKET_BYTES, parsePacket, startsPacket } from "./k1520/packet.ts";
import { BLOCK_BYTES, unpackBlock } from "./kkmp/common-blocks.ts";
import {
  CRC_BYTES,
  CTRL_T,
  crc16,
  type Frame,
  HEADER_BYTES,
  MAX_DATA_BYTES,
  nameOf,
  parseCommand,
  SOM,
  wordAt,
} from "./link/frame.ts";
import { BLOCK_MARK, BLOCK_OVERHEAD, sumOf } from "./link/tape.ts";
import { formatReal } from "./mcl/evaluate.ts";
import { isFileFunction, SPECTRUM_TYPES, unpackLabel } from "./operations.ts";

const hex = (value: number, digits: number) => `0x${value.toString(16).padStart(digits, "0")}`;
const quoted = (bytes: Uint8Array) => JSON.stringify(fromUtf8(bytes));
const those = (...problems: (string | false)[]) => problems.filter((problem) => problem !== false);

/** Leaves out any field that lies beyond the end of the bytes. */
function fieldsIn(bytes: Uint8Array, fields: readonly (readonly [string, number, number, string])[]): DecodedField[] {
  const present = fields.filter(([, offset, length]) => length > 0 && offset + length <= bytes.length);
  return present.map(([name, offset, length, value]) => ({ name, offset, length, value }));
}

function describeData({ type, function: code, data }: Frame, medium: string | undefined): string {
  const label = code === "WRA" ? unpackLabel(data) : undefined;
  if (label) {
    const kind = SPECTRUM_TYPES.get(label.spectrumType) ?? "unknown";
    return `buffer ${label.buffer}, measurement ${label.measurement}, type ${label.spectrumType} (${kind})`;
  }
  if (isFileFunction(code) && type === "ACK") return `${wordAt(data, 0)} bytes will follow on tape`;
  if (isFileFunction(code) || code === "MSG") return quoted(data);
  if (data.length !== BLOCK_BYTES || (medium !== "crate-line" && code !== "ACCEPT")) return `${data.length} bytes`;
  return `common block ${unpackBlock(data).slice(0, 6).map(formatReal).join(", ")}, …`;
}

function decodeFrame(bytes: Uint8Array, medium: string | undefined): DecodedFrame {
  const command = parseCommand(bytes[1] ?? 0);
  const length = wordAt(bytes, 2);
  const end = HEADER_BYTES + length;
  const data = bytes.subarray(HEADER_BYTES, end);
  const contents = command && data.length > 0 ? describeData({ ...command, data }, medium) : undefined;
  const title = command ? `${nameOf(command)} #${command.sequence}` : "unknown";
  const crc = crc16(bytes.subarray(1, end));
  const extra = bytes.length - end - CRC_BYTES;
  return {
    summary: contents ? `${title}, ${contents}` : title,
    fields: fieldsIn(bytes, [
      ["SOM", 0, 1, hex(SOM, 2)],
      ["CMD", 1, 1, title],
      ["L", 2, 2, String(length)],
      ["DATA", HEADER_BYTES, length, contents ?? "unreadable"],
      ["CRC", end, CRC_BYTES, hex(wordAt(bytes, end), 4)],
    ]),
    problems: those(
      !command && "the type or function is illegal",
      length > MAX_DATA_BYTES && `L is above ${MAX_DATA_BYTES}`,
      extra < 0 && "the frame is cut short",
      extra >= 0 && crc !== wordAt(bytes, end) && `the CRC is wrong; it should be ${hex(crc, 4)}`,
      extra > 0 && `${extra} more bytes follow the frame`,
    ),
  };
}

function decodePacket(bytes: Uint8Array): DecodedFrame {
  const { axis, code, position } = parsePacket(bytes);
  return {
    summary: `K-1520 ${code ?? "unknown"}, axis ${axis}, position ${position}`,
    fields: fieldsIn(bytes, [
      ["mark and axis", 0, 1, String(axis)],
      ["function", 1, 1, code ?? hex(bytes[1] ?? 0, 2)],
      ["position", 2, 2, String(position)],
    ]),
    problems: those(
      !startsPacket(bytes[0]) && "the first nibble is not 8",
      !code && "the function is unknown",
      bytes.length !== PACKET_BYTES && `a packet has ${PACKET_BYTES} bytes, not ${bytes.length}`,
    ),
  };
}

function decodeTapeBlock(bytes: Uint8Array): DecodedFrame {
  const count = bytes[1] ?? 0;
  return {
    summary: `tape block, ${count} bytes at ${wordAt(bytes, 2)}`,
    fields: fieldsIn(bytes, [
      ["mark", 0, 1, hex(BLOCK_MARK, 2)],
      ["count", 1, 1, String(count)],
      ["address", 2, 2, String(wordAt(bytes, 2))],
      ["bytes", 4, count, `${count} bytes`],
      ["checksum", 4 + count, 1, hex(bytes[4 + count] ?? 0, 2)],
    ]),
    problems: those(
      bytes.length !== count + BLOCK_OVERHEAD && "the count does not match the length",
      sumOf(bytes) !== 0 && "the checksum is wrong",
    ),
  };
}

export function decode(bytes: Uint8Array, { medium }: { medium?: string }): DecodedFrame {
  const [first] = bytes;
  const whole = (name: string, value: string, ...problems: string[]) => ({
    summary: `${name}, ${value}`,
    fields: fieldsIn(bytes, [[name, 0, bytes.length, value]]),
    problems,
  });
  if (medium ? medium === "k1520-link" : startsPacket(first)) return decodePacket(bytes);
  if (first === SOM) return decodeFrame(bytes, medium);
  if (first !== undefined && medium !== "crate-line") {
    if (first === BLOCK_MARK) return decodeTapeBlock(bytes);
    if (first === CTRL_T && bytes.length === 1) return whole("CTRL/T", "asks for protocol mode");
    if (bytes.every((byte) => byte === 0)) return whole("tape leader", `${bytes.length} bytes`);
    if (bytes.every((byte) => byte > SOM && byte < 0x80)) return whole("terminal text", quoted(bytes));
  }
  return whole("no frame", `${bytes.length} bytes`, "there is no SOM");
}
