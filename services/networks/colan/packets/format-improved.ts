/**
 * The improved variant's packet, which is ours. A message is cut into payloads of 128 bytes:
 *
 *     dest dest kind source message(4) index length payload crc(4)
 *
 * `kind` is 02 for data and 06 for an ACK, which echoes `message` and `index` and has no payload.
 * Bit 7 of `index` marks a message's last packet. The CRC is that of IEEE 802.3, over all before it.
 * Numbers go low byte first.
 */
import { ACK, toBytes, toText } from "./characters.ts";
import type { Packet, PacketFormat, Sequence } from "./format.ts";
import { emitBody } from "./message.ts";

export const AT = { kind: 2, source: 3, message: 4, index: 8, length: 9, payload: 10 } as const;
export const CRC_BYTES = 4;

const DATA = 0x02;
const LAST = 0x80;
const PAYLOAD_BYTES = 128;

const CRC_OF_BYTE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) crc = (crc >>> 8) ^ (CRC_OF_BYTE[(crc ^ byte) & 0xff] ?? 0);
  return ~crc >>> 0;
}

function emit({ kind, destination, source, payload }: Omit<Packet, "syndrome">, sequence: Sequence): Uint8Array {
  const bytes = new Uint8Array(AT.payload + payload.length + CRC_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set([destination, destination, kind === "ack" ? ACK : DATA, source]);
  view.setUint32(AT.message, sequence.message, true);
  bytes.set([sequence.index | (sequence.last ? LAST : 0), payload.length], AT.index);
  bytes.set(toBytes(payload), AT.payload);
  view.setUint32(bytes.length - CRC_BYTES, crc32(bytes.subarray(0, -CRC_BYTES)), true);
  return bytes;
}

const isComplete = (characters: ArrayLike<number>) =>
  characters.length === AT.payload + (characters[AT.length] ?? 0) + CRC_BYTES;

export const FORMAT_IMPROVED: PacketFormat = {
  maxLength: AT.payload + PAYLOAD_BYTES + CRC_BYTES,
  bareAck: false,
  packetsOf(message, messageNumber) {
    const body = emitBody(message);
    const count = Math.ceil(body.length / PAYLOAD_BYTES);
    return Array.from({ length: count }, (_, index) => {
      const sequence = { message: messageNumber, index, last: index === count - 1 };
      const payload = body.slice(index * PAYLOAD_BYTES, (index + 1) * PAYLOAD_BYTES);
      return { bytes: emit({ ...message, kind: "data", payload }, sequence), sequence };
    });
  },
  acknowledgementOf: ({ source, destination, sequence = { message: 0, index: 0, last: true } }) =>
    emit({ kind: "ack", destination: source, source: destination, payload: "" }, sequence),
  isComplete,
  parse(bytes) {
    const [destination = 0, again, kind, source = 0] = bytes;
    if (!isComplete(bytes) || destination !== again || (kind !== DATA && kind !== ACK)) return undefined;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const index = view.getUint8(AT.index);
    return {
      kind: kind === ACK ? "ack" : "data",
      destination,
      source,
      sequence: { message: view.getUint32(AT.message, true), index: index & ~LAST, last: index >= LAST },
      payload: toText(bytes.subarray(AT.payload, -CRC_BYTES)),
      syndrome: (view.getUint32(bytes.length - CRC_BYTES, true) ^ crc32(bytes.subarray(0, -CRC_BYTES))) >>> 0,
    };
  },
};
