import { fromHex, toHex } from "../../kernel/bytes.ts";
import type { FrameEvent } from "../../kernel/trace.ts";
import type { Level } from "../../media/framing.ts";
import { sdlc } from "../../media/sdlc-framing.ts";
import { hasGoodFcs } from "../frame.ts";

/**
 * Whether damage turned a frame into another with a good FCS. It is worked out from the flips alone,
 * so that a receiver which skips the FCS is not excused. Other damage cannot be rebuilt from one
 * frame's event, and gets the benefit of the doubt.
 */
export function escapesFcs(frame: FrameEvent, preambleBytes: number): boolean {
  const { damaged, collided, flips = [], framingFlips = [] } = frame;
  if (!damaged) return false;
  if (collided || flips.length + framingFlips.length === 0) return true;
  const framing = sdlc({ preambleBytes });
  const { bits, dataAt } = framing.layout(fromHex(frame.bytes), 0);
  const flipped = new Set([...flips.map((bit) => dataAt[bit]), ...framingFlips]);
  const heard = bits.map((bit, at) => (flipped.has(at) ? bit ^ 1 : bit));
  const signal = { fromNs: 0, toNs: heard.length, levelAt: (t: number) => heard[Math.floor(t)] as Level };
  return framing
    .assemble(signal, 1)
    .some(({ bytes, broken }) => !broken && hasGoodFcs(Uint8Array.from(bytes)) && toHex(bytes) !== frame.bytes);
}
