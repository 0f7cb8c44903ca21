/** How a transmitter puts bytes on the wire, and how a receiver gets them back from its signal. */

import { type Parity, parityBit, parseFormat } from "../kernel/character-format.ts";
import type { Ns } from "../kernel/time.ts";

/** One bit on the wire. */
export type Level = 0 | 1;

/** A transmission bit by bit, in the order sent. */
export interface Layout {
  readonly bits: Uint8Array;
  /** Where each data bit lies in `bits`, least significant bit of each byte first. */
  readonly dataAt: Uint32Array;
  /** For each byte, the position in `bits` at which it has wholly left. */
  readonly endOf: Uint32Array;
}

/** The wire as one tap sees it, between two times. */
export interface Signal {
  readonly fromNs: Ns;
  readonly toNs: Ns;
  /** `undefined` while no one drives the wire. */
  levelAt(t: number): Level | undefined;
}

/** What a receiver assembles at a time: a character, a word or an SDLC frame. */
export interface Unit {
  readonly fromNs: number;
  readonly toNs: number;
  readonly bytes: readonly number[];
  readonly marked: boolean;
  readonly broken: boolean;
  readonly badParity?: boolean;
  readonly isBreak?: boolean;
}

/** How a UART reads one character. */
export interface CharacterReader {
  /** From the start bit to the last stop bit. */
  readonly bits: number;
  /** From the start bit to the middle of the first stop bit. */
  readonly decidedAfter: number;
  /** The character whose falling edge was found at `edgeNs`. Nothing if that was too short for a start bit. */
  read(signal: Signal, edgeNs: number, bitNs: number): Unit | undefined;
}

/** How a medium turns bytes into bits, and back. */
export interface Framing {
  readonly kind: "synchronous" | "asynchronous" | "parallel" | "sdlc";
  /** What an address filter looks at, if anything. */
  readonly addressing: "none" | "ninth-bit" | "first-byte";
  /** Such as `8E1`, where a UART's settings describe it. */
  readonly format?: string;
  readonly characters?: CharacterReader;
  /** Where the sender's clock has wires of its own: whether hardware of this rate uses them. */
  usesClockPair?(bitRate: number): boolean;
  bitCount(bytes: Uint8Array): number;
  layout(bytes: Uint8Array, marked: number): Layout;
  /** The line levels for these bits: the bits themselves, or their NRZI form. */
  levels(bits: Uint8Array): Uint8Array;
  assemble(signal: Signal, bitNs: number): Unit[];
}

/** The position of a data bit that a character of fewer than eight leaves out. */
const NOT_SENT = 2 ** 32 - 1;

/** Lays out characters of one width. `surround` sets the bits around each one's data. */
function layOutCharacters(
  bytes: Uint8Array,
  shape: { width: number; firstDataBit: number; bitCount: number; dataBits?: number },
  surround?: (bits: Uint8Array, at: number, index: number) => void,
): Layout {
  const bits = new Uint8Array(shape.bitCount);
  const dataAt = new Uint32Array(8 * bytes.length).fill(NOT_SENT);
  const endOf = new Uint32Array(bytes.length);
  bytes.forEach((byte, index) => {
    const at = index * shape.width;
    surround?.(bits, at, index);
    for (let bit = 0; bit < (shape.dataBits ?? 8); bit++) {
      dataAt[8 * index + bit] = at + shape.firstDataBit + bit;
      bits[at + shape.firstDataBit + bit] = (byte >> bit) & 1;
    }
    endOf[index] = at + shape.width;
  });
  return { bits, dataAt, endOf };
}

function clocked(kind: "synchronous" | "parallel", bytesPerUnit: number): Framing {
  const unitBits = 8 * bytesPerUnit;
  const bitCount = (bytes: Uint8Array) => Math.ceil(bytes.length / bytesPerUnit) * unitBits;
  return {
    kind,
    addressing: "none",
    bitCount,
    layout: (bytes) => layOutCharacters(bytes, { width: 8, firstDataBit: 0, bitCount: bitCount(bytes) }),
    levels: (bits) => bits,
    assemble(signal, bitNs) {
      const units: Unit[] = [];
      const unitNs = unitBits * bitNs;
      for (let fromNs = signal.fromNs; fromNs + bitNs / 2 < signal.toNs; fromNs += unitNs) {
        const bytes = new Array<number>(bytesPerUnit).fill(0);
        let driven = false;
        for (let bit = 0; bit < unitBits; bit++) {
          const level = signal.levelAt(fromNs + (bit + 0.5) * bitNs);
          driven ||= level !== undefined;
          bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | ((level ?? 1) << (bit & 7));
        }
        if (driven) units.push({ fromNs, toNs: fromNs + unitNs, bytes, marked: false, broken: false });
      }
      return units;
    },
  };
}

/** Eight-bit characters back to back, clocked by the modem. */
export const SYNCHRONOUS = clocked("synchronous", 1);

/** Sixteen bits to a strobe, low byte first. The bit rate is sixteen times the word rate. */
export const PARALLEL_16 = clocked("parallel", 2);

/** A UART looks for a start bit this many times in a bit period. */
export const OVERSAMPLING = 16;

/** A start bit, the data bits, a parity bit or a ninth (address) bit if there is one, and stop bits. */
export function asynchronous({ ninthBit = false, stopBits = 1, dataBits = 8, parity = "N" as Parity } = {}): Framing {
  const extraBit = 1 + dataBits;
  const firstStopBit = ninthBit || parity !== "N" ? extraBit + 1 : extraBit;
  const width = firstStopBit + stopBits;
  const read: CharacterReader["read"] = (signal, fromNs, bitNs) => {
    const sample = (bit: number) => signal.levelAt(fromNs + (bit + 0.5) * bitNs - bitNs / OVERSAMPLING / 2) ?? 1;
    if (sample(0) !== 0) return undefined;
    let byte = 0;
    for (let bit = 0; bit < dataBits; bit++) byte |= sample(1 + bit) << bit;
    const broken = sample(firstStopBit) === 0;
    return {
      fromNs,
      toNs: fromNs + (firstStopBit + 0.5) * bitNs,
      bytes: [byte],
      marked: ninthBit && sample(extraBit) === 1,
      broken,
      isBreak: broken && byte === 0 && sample(extraBit) === 0 && sample(width - 1) === 0,
      badParity: parity !== "N" && sample(extraBit) !== parityBit(byte, parity),
    };
  };
  return {
    kind: "asynchronous",
    addressing: ninthBit ? "ninth-bit" : "none",
    ...(!ninthBit && {
      format: `${dataBits}${parity}${stopBits}`,
      characters: { bits: width, decidedAfter: firstStopBit + 0.5, read },
    }),
    bitCount: (bytes) => bytes.length * width,
    layout: (bytes, marked) =>
      layOutCharacters(
        bytes,
        { width, firstDataBit: 1, dataBits, bitCount: bytes.length * width },
        (bits, at, index) => {
          if (ninthBit) bits[at + extraBit] = Number(index < marked);
          else if (parity !== "N") bits[at + extraBit] = parityBit((bytes[index] ?? 0) % 2 ** dataBits, parity);
          bits.fill(1, at + firstStopBit, at + width);
        },
      ),
    levels: (bits) => bits,
    assemble(signal, bitNs) {
      const units: Unit[] = [];
      const tickNs = bitNs / OVERSAMPLING;
      let previous: Level = 1;
      for (let t = signal.fromNs + tickNs / 2; t < signal.toNs; t += tickNs) {
        const level = signal.levelAt(t) ?? 1;
        const unit: Unit | undefined = previous === 1 && level === 0 ? read(signal, t, bitNs) : undefined;
        previous = unit ? (unit.broken ? 0 : 1) : level;
        if (!unit) continue;
        t = unit.toNs;
        units.push(unit);
      }
      return units;
    },
  };
}

/** The framing of a format such as `8E1`. */
export function uartFraming(format: string): Framing {
  return asynchronous(parseFormat(format));
}
