import { fromHex, toHex } from "../../kernel/bytes.ts";
import type { FrameEvent } from "../../kernel/trace.ts";
import type { Level } from "../../media/framing.ts";
import { sdlc } from "../../media/sdlc-framing.ts";
import { hasGoodFcs } from "../frame.ts";

/**
 * The other frames with a good FCS that damage turned this one into. They are worked out from the trace's flips alone,
 * so they excuse neither a receiver that skips the FCS, nor damage that the trace does not describe.
 */
export function mistakenFor(frame: FrameEvent, preambleBytes: number): Uint8Array[] {
  if (!frame.flips && !frame.framingFlips) return [];
  const { flips = [], framingFlips = [] } = frame;
  const framing = sdlc({ preambleBytes });
  const { bits, dataAt } = framing.layout(fromHex(frame.bytes), 0);
  const flipped = new Set([...flips.map((bit) => dataAt[bit]), ...framingFlips]);
  const heard = bits.map((bit, at) => (flipped.has(at) ? bit ^ 1 : bit));
  const signal = { fromNs: 0, toNs: heard.length, levelAt: (t: number) => heard[Math.floor(t)] as Level };
  return framing
    .assemble(signal, 1)
    .flatMap(({ bytes, broken }) => (broken ? [] : [Uint8Array.from(bytes)]))
    .filter((bytes) => hasGoodFcs(bytes) && toHex(bytes) !== frame.bytes);
}
