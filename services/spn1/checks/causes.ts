import { fromHex } from "../../../shared/kernel/bytes.ts";
import { type FrameEvent, flippedBytes, isClean, type TraceEvent } from "../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../shared/media/medium.ts";
import { Deframer } from "../link/deframer.ts";
import { parse } from "../link/frame.ts";
import { BLOCK_MARK, sumOf } from "../link/tape.ts";

export const WEAKNESSES = {
  "lost-confirmation":
    "The SM-1300 closes a file on CLR. If the line fails before ACK+CLR gets back, the controller reports an unknown outcome, and the file is there, whole.",
  "tape-checksum": "A tape block has only an 8-bit sum, so two errors in it can cancel and a wrong program is loaded.",
  "unchecked-packet": "A K-1520 packet has no check code, so a damaged or foreign one is obeyed or believed.",
  "false-frame":
    "Nothing but the CRC vouches for a frame, so one that is foreign, or damaged into another, is accepted.",
};

type Weakness = keyof typeof WEAKNESSES;

function holdsSoundFrame(bytes: Uint8Array): boolean {
  const deframer = new Deframer();
  return bytes.some((byte) => deframer.push(byte)?.kind === "frame");
}

/** Flipped data bits must leave the block's sum at zero. Other damage cannot be rebuilt from the frame's event. */
function escapesSum(block: FrameEvent): boolean {
  const { damaged = false, collided, flips, framingFlips } = block;
  return flips && !framingFlips && !collided ? sumOf(flippedBytes(block)) === 0 : damaged;
}

function weaknessOpenedBy(frame: FrameEvent): Weakness | undefined {
  const injected = frame.from === INJECTOR;
  if (frame.dropped || (isClean(frame) && !injected)) return undefined;
  if (frame.medium === "k1520-link") return "unchecked-packet";
  const bytes = fromHex(frame.bytes);
  if (injected) return holdsSoundFrame(bytes) ? "false-frame" : undefined;
  if (bytes[0] === BLOCK_MARK) return escapesSum(frame) ? "tape-checksum" : undefined;
  return frame.flips && parse(flippedBytes(frame)) ? "false-frame" : undefined;
}

/** When the trace last showed the cause of each weakness on each medium. */
export class Causes {
  readonly #seenAt = new Map<string, number>();

  event(event: TraceEvent): void {
    if (event.type !== "frame") return;
    const weakness = weaknessOpenedBy(event);
    if (weakness) this.#seenAt.set(`${event.medium} ${weakness}`, event.t);
  }

  /** The first of these whose cause has been seen on that medium since that time. */
  since(sinceNs: number, medium: string, ...weaknesses: readonly Weakness[]): Weakness | undefined {
    return weaknesses.find((weakness) => (this.#seenAt.get(`${medium} ${weakness}`) ?? -1) >= sinceNs);
  }
}
