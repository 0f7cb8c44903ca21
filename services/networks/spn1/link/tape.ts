/**
 * The imitation paper tape of LOAD and RDF (section 5), on which the link level does not work. Its
 * format is ours, after the loaders of the time: a blank leader, then blocks of a mark, a count, an
 * address, the bytes, and a checksum that brings the block's sum to zero.
 */
import { concatBytes } from "../../../../shared/kernel/bytes.ts";
import { wordAt, wordBytes } from "./frame.ts";

export const LEADER_BYTES = 8;
export const BLOCK_MARK = 0xff;
export const BLOCK_OVERHEAD = 5;
const BLOCK_BYTES = 255;

export const sumOf = (bytes: Uint8Array) => bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;

export function tapeLength(contentBytes: number): number {
  return LEADER_BYTES + contentBytes + BLOCK_OVERHEAD * Math.ceil(contentBytes / BLOCK_BYTES);
}

/** The leader, then each block. */
export function punch(content: Uint8Array): Uint8Array[] {
  const pieces: Uint8Array[] = [new Uint8Array(LEADER_BYTES)];
  for (let address = 0; address < content.length; address += BLOCK_BYTES) {
    const bytes = content.subarray(address, address + BLOCK_BYTES);
    const block = concatBytes([BLOCK_MARK, bytes.length], wordBytes(address), bytes);
    pieces.push(concatBytes(block, [-sumOf(block) & 0xff]));
  }
  return pieces;
}

/** What a whole tape holds, or what is wrong with it. */
export function readTape(tape: Uint8Array): Uint8Array | string {
  const blocks: Uint8Array[] = [];
  let address = 0;
  for (let at = LEADER_BYTES; at < tape.length; ) {
    const length = (tape[at + 1] ?? 0) + BLOCK_OVERHEAD;
    const block = tape.subarray(at, at + length);
    const inPlace = block[0] === BLOCK_MARK && block.length === length && wordAt(block, 2) === address;
    if (!inPlace || sumOf(block) !== 0) return `BLOCK ${blocks.length + 1} IS DAMAGED`;
    blocks.push(block.subarray(4, -1));
    address += length - BLOCK_OVERHEAD;
    at += length;
  }
  return concatBytes(...blocks);
}
