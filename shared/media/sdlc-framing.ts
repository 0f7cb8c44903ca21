/**
 * SDLC on the wire: preamble, flag, the bytes with a zero inserted after every five ones, flag.
 * The FCS is among the bytes; checking it is the link's business.
 */
import type { Framing, Layout, Signal, Unit } from "./framing.ts";

const FLAG_BITS = [0, 1, 1, 1, 1, 1, 1, 0];

/** Indexed by `256 * leading ones + byte`: zeros inserted, times 8, plus the ones left running. */
const STUFFING = Uint8Array.from({ length: 5 * 256 }, (_, index) => {
  let ones = index >> 8;
  let inserted = 0;
  for (let bit = 0; bit < 8; bit++) {
    ones = (index >> bit) & 1 ? ones + 1 : 0;
    if (ones === 5) {
      inserted++;
      ones = 0;
    }
  }
  return 8 * inserted + ones;
});

function insertedZeros(bytes: Uint8Array): number {
  let inserted = 0;
  let entry = 0;
  for (let at = 0; at < bytes.length; at++) {
    entry = STUFFING[256 * (entry & 7) + (bytes[at] ?? 0)] ?? 0;
    inserted += entry >> 3;
  }
  return inserted;
}

function layOut(bytes: Uint8Array, preambleBits: number): Layout {
  // Zeros give an NRZI receiver the transitions that it locks its clock to.
  const bits = [...new Array<number>(preambleBits).fill(0), ...FLAG_BITS];
  const dataAt = new Uint32Array(8 * bytes.length);
  const endOf = new Uint32Array(bytes.length);
  let ones = 0;
  bytes.forEach((byte, index) => {
    for (let bit = 0; bit < 8; bit++) {
      dataAt[8 * index + bit] = bits.length;
      bits.push((byte >> bit) & 1);
      ones = (byte >> bit) & 1 ? ones + 1 : 0;
      if (ones === 5) {
        bits.push(0);
        ones = 0;
      }
    }
    endOf[index] = bits.length;
  });
  return { bits: Uint8Array.from([...bits, ...FLAG_BITS]), dataAt, endOf };
}

/** A zero changes the level and a one keeps it. The idle level is 1. */
function toNrzi(bits: Uint8Array): Uint8Array {
  let level = 1;
  return bits.map((bit) => {
    level ^= bit ^ 1;
    return level;
  });
}

function packFrame(bits: readonly number[], fromNs: number, toNs: number): Unit {
  const bytes = new Array<number>(Math.ceil(bits.length / 8)).fill(0);
  bits.forEach((bit, index) => {
    bytes[index >> 3] = (bytes[index >> 3] ?? 0) | (bit << (index & 7));
  });
  return { fromNs, toNs, bytes, marked: false, broken: bits.length % 8 !== 0 };
}

function assemble(signal: Signal, bitNs: number, nrzi: boolean): Unit[] {
  const frames: Unit[] = [];
  let open: { fromNs: number; bits: number[] } | undefined;
  let ones = 0;
  let previousLevel = 1;
  for (let t = signal.fromNs + bitNs / 2; t < signal.toNs; t += bitNs) {
    const level = signal.levelAt(t) ?? 1;
    const bit = nrzi ? Number(level === previousLevel) : level;
    previousLevel = level;
    if (bit === 0 && ones === 6) {
      // The flag's first seven bits were taken for data.
      const bits = open?.bits.slice(0, -7) ?? [];
      if (open && bits.length > 0) frames.push(packFrame(bits, open.fromNs, t));
      open = { fromNs: t - 7 * bitNs, bits: [] };
    } else if (bit === 1 && ones >= 6) {
      open = undefined;
    } else if (bit === 1 || ones !== 5) {
      open?.bits.push(bit);
    }
    ones = bit ? ones + 1 : 0;
  }
  return frames;
}

/** SDLC framing: flags and zero insertion, and NRZI if asked. The FCS is the node's to add and check. */
export function sdlc({ nrzi = false, preambleBytes = 0 } = {}): Framing {
  return {
    kind: "sdlc",
    addressing: "first-byte",
    bitCount: (bytes) => 8 * (preambleBytes + 2 + bytes.length) + insertedZeros(bytes),
    layout: (bytes) => layOut(bytes, 8 * preambleBytes),
    levels: nrzi ? toNrzi : (bits) => bits,
    assemble: (signal, bitNs) => assemble(signal, bitNs, nrzi),
  };
}
