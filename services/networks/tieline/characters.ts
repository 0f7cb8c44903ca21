/** The character set of the modified CDC 200 UT protocol (Appendix B, "General message format"). */

export const SYN = 0o26;
export const SOH = 0o1;
export const ETX = 0o3;
export const SPACE = 0o40;

export const CONTROL_CODES = {
  POLL: 0o5,
  WRITE: 0o21,
  "CLEAR WRITE": 0o22,
  "DIAGNOSTIC WRITE": 0o24,
  READ: 0o23,
  ACKNOWLEDGE: 0o6,
  REJECT: 0o30,
  ERROR: 0o25,
} as const;

export type Control = keyof typeof CONTROL_CODES;

export function controlOf(code: number | undefined): Control | undefined {
  return (Object.keys(CONTROL_CODES) as Control[]).find((control) => CONTROL_CODES[control] === code);
}

/** Keeps every data character clear of the control codes ("Binary input/output"). */
export const BINARY_BIT = 0o100;

const WITH_PARITY = Uint8Array.from({ length: 128 }, (_, code) => {
  const ones = code.toString(2).replaceAll("0", "").length;
  return ones % 2 === 0 ? code | 0x80 : code;
});

/** Bit 7 makes the number of ones odd. */
export function withParity(code: number): number {
  return WITH_PARITY[code & 0x7f] ?? 0;
}

export function hasGoodParity(character: number): boolean {
  return withParity(character) === character;
}

/** The station address is a one-bit sequence number: 140, 141, 160 or 161. */
export const STATION = { base: 0o140, sequenceBit: 0o20, oddBit: 0o1 } as const;

export function stationAddress(sequence: boolean, odd: boolean): number {
  return STATION.base | (sequence ? STATION.sequenceBit : 0) | (odd ? STATION.oddBit : 0);
}

export function sequenceOf(station: number): boolean {
  return (station & STATION.sequenceBit) !== 0;
}
