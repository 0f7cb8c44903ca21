/** A Modbus RTU frame: address, function code, data, and a CRC with its low byte first. */
import { concatBytes } from "../../../shared/kernel/bytes.ts";

export const BROADCAST = 0;
export const MAX_ADDRESS = 247;
export const MAX_FRAME_BYTES = 256;
export const MIN_FRAME_BYTES = 4;

export interface Frame {
  readonly address: number;
  /** The protocol data unit: the function code and its data. */
  readonly pdu: Uint8Array;
}

export function crcOf(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

export function emitFrame({ address, pdu }: Frame): Uint8Array {
  const body = concatBytes([address], pdu);
  const crc = crcOf(body);
  return concatBytes(body, [crc & 0xff, crc >> 8]);
}

/** `undefined` for bytes of an impossible length or with a wrong CRC. */
export function parseFrame(bytes: Uint8Array): Frame | undefined {
  if (bytes.length < MIN_FRAME_BYTES || bytes.length > MAX_FRAME_BYTES || crcOf(bytes) !== 0) return undefined;
  return { address: bytes[0] ?? 0, pdu: bytes.subarray(1, -2) };
}
