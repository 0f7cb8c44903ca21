/**
 * The SDLC frames that BITBUS uses: the slave's address in both directions, a control byte with the
 * poll/final bit always set, an information field in I frames only, and the FCS, low byte first.
 */
export type Frame =
  | { readonly type: "SNRM" | "DISC" | "UA" | "FRMR" }
  | { readonly type: "RR" | "RNR"; readonly nr: number }
  | { readonly type: "I"; readonly nr: number; readonly ns: number; readonly information: Uint8Array };

/** A frame with a good FCS. `illegal` is any control byte or length that BITBUS does not use. */
export type HeardFrame = Frame | { readonly type: "illegal" };

export const POLL_FINAL = 0x10;
export const FCS_BYTES = 2;
/** Address, control and FCS. */
export const SHORTEST_FRAME = 4;

const CONTROL = { SNRM: 0x93, DISC: 0x53, UA: 0x73, FRMR: 0x97, RR: 0x11, RNR: 0x15, I: 0x10 } as const;
const UNNUMBERED = ["SNRM", "DISC", "UA", "FRMR"] as const;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  return crc;
});

/** CRC-16/X-25 of the first `length` bytes. */
export function fcs(bytes: Uint8Array, length = bytes.length): number {
  let crc = 0xffff;
  for (let at = 0; at < length; at++) crc = (crc >> 8) ^ (CRC_TABLE[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0);
  return crc ^ 0xffff;
}

export function hasGoodFcs(bytes: Uint8Array): boolean {
  const end = bytes.length - FCS_BYTES;
  return bytes.length >= SHORTEST_FRAME && fcs(bytes, end) === ((bytes[end] ?? 0) | ((bytes[end + 1] ?? 0) << 8));
}

export const nextInSequence = (number: number) => (number + 1) & 7;

export function emitFrame(address: number, frame: Frame): Uint8Array {
  const end = 2 + (frame.type === "I" ? frame.information.length : 0);
  const bytes = new Uint8Array(end + FCS_BYTES);
  bytes[0] = address;
  bytes[1] = CONTROL[frame.type] | ("nr" in frame ? frame.nr << 5 : 0) | (frame.type === "I" ? frame.ns << 1 : 0);
  if (frame.type === "I") bytes.set(frame.information, 2);
  const check = fcs(bytes, end);
  bytes[end] = check & 0xff;
  bytes[end + 1] = check >> 8;
  return bytes;
}

/** Reads a frame whatever its FCS. */
export function parseFrame(bytes: Uint8Array): HeardFrame {
  const control = bytes[1] ?? 0;
  const nr = control >> 5;
  if ((control & 0x11) === CONTROL.I) {
    return { type: "I", nr, ns: (control >> 1) & 7, information: bytes.slice(2, -FCS_BYTES) };
  }
  if (bytes.length > SHORTEST_FRAME) return { type: "illegal" };
  if ((control & 0x1f) === CONTROL.RR) return { type: "RR", nr };
  if ((control & 0x1f) === CONTROL.RNR) return { type: "RNR", nr };
  return { type: UNNUMBERED.find((type) => CONTROL[type] === control) ?? "illegal" };
}
