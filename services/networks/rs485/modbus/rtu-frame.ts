/** A Modbus RTU frame: address, function code, data, and a CRC with its low byte first. */
import type { Frame } from "./frame.ts";

export const MAX_FRAME_BYTES = 256;
export const MIN_FRAME_BYTES = 4;

const CRC_OF_BYTE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  return crc;
});

export function crcOf(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) crc = (crc >> 8) ^ (CRC_OF_BYTE[(crc ^ byte) & 0xff] ?? 0);
  return crc;
}

export function emitFrame({ address, pdu }: Frame): Uint8Array {
  const bytes = new Uint8Array(pdu.length + 3);
  bytes[0] = address;
  bytes.set(pdu, 1);
  const crc = crcOf(bytes.subarray(0, -2));
  bytes.set([crc & 0xff, crc >> 8], pdu.length + 1);
  return bytes;
}

/** `undefined` for bytes of an impossible length or with a wrong CRC. */
export function parseFrame(bytes: Uint8Array): Frame | undefined {
  if (bytes.length < MIN_FRAME_BYTES || bytes.length > MAX_FRAME_BYTES || crcOf(bytes) !== 0) return undefined;
  return { address: bytes[0] ?? 0, pdu: bytes.subarray(1, -2) };
}

/** Whether these bytes are several valid frames, with nothing between them. */
export function runsTogether(bytes: Uint8Array): boolean {
  for (let end = MIN_FRAME_BYTES; end <= Math.min(MAX_FRAME_BYTES, bytes.length - MIN_FRAME_BYTES); end++) {
    const rest = bytes.subarray(end);
    if (parseFrame(bytes.subarray(0, end)) && (parseFrame(rest) || runsTogether(rest))) return true;
  }
  return false;
}
