/**
 * The packet of appendix 1, the same in both directions: eight nibbles, `8 n f c x x x x`, for the
 * axis, the function and the position. It has no check code. The function and error codes are ours.
 */
import { MILLISECOND, type Ns } from "../../../../shared/kernel/time.ts";

export const PACKET_BYTES = 4;
export const LAST_AXIS = 15;
export const LAST_POSITION = 0xffff;

const MARK = 0x8;

/** Longer than this between two words, and they belong to different packets. */
const WORD_GAP_NS = 20 * MILLISECOND;

const CODES = {
  // Commands. Each is answered at once, with its own code if all is well.
  INIT: 0x01,
  MOVE: 0x02,
  STOP: 0x03,
  "STOP ALL": 0x04,
  POSITION: 0x05,
  // The answer to POSITION while the axis moves.
  MOVING: 0x06,
  // How a move ends.
  ARRIVED: 0x07,
  STOPPED: 0xe4,
  // Refusals.
  "NO SUCH AXIS": 0xe1,
  "BEYOND LIMIT": 0xe2,
  BUSY: 0xe3,
  "BAD FUNCTION": 0xe5,
} as const;

export type PacketCode = keyof typeof CODES;

const NAMES = new Map<number, PacketCode>(Object.entries(CODES).map(([name, code]) => [code, name as PacketCode]));

export interface Packet {
  readonly axis: number;
  readonly code: PacketCode;
  readonly position: number;
}

export const startsPacket = (byte: number | undefined) => (byte ?? 0) >> 4 === MARK;

export function emitPacket({ axis, code, position }: Packet): Uint8Array {
  return Uint8Array.of((MARK << 4) | axis, CODES[code], position >> 8, position);
}

/** An unknown function leaves `code` out. */
export function parsePacket([first = 0, code = 0, high = 0, low = 0]: Iterable<number>) {
  return { axis: first & 0x0f, code: NAMES.get(code), position: (high << 8) | low };
}

export type ParsedPacket = ReturnType<typeof parsePacket>;

/** Gathers packets from the words of the parallel link. */
export class PacketDeframer {
  #bytes: number[] = [];
  #lastHeardNs: Ns = 0;

  push(bytes: Uint8Array, nowNs: Ns): ParsedPacket[] {
    if (nowNs - this.#lastHeardNs > WORD_GAP_NS) this.#bytes = [];
    this.#lastHeardNs = nowNs;
    const packets: ParsedPacket[] = [];
    for (const byte of bytes) {
      if (this.#bytes.length > 0 || startsPacket(byte)) this.#bytes.push(byte);
      if (this.#bytes.length === PACKET_BYTES) packets.push(parsePacket(this.#bytes.splice(0)));
    }
    return packets;
  }
}
