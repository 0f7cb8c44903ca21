import { fromHex } from "../../../../shared/kernel/bytes.ts";
import { type FrameEvent, flippedBytes, isClean, type TraceEvent } from "../../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../../shared/media/medium.ts";
import { LAST_AXIS, parsePacket, startsPacket } from "../k1520/packet.ts";
import { Deframer } from "../link/deframer.ts";
import { parse } from "../link/frame.ts";
import { BLOCK_MARK, sumOf } from "../link/tape.ts";

export const WEAKNESSES = {
  "lost-confirmation":
    "The SM-1300 closes a file on CLR. If the line fails before ACK+CLR gets back, the controller reports an unknown outcome, and the file is there, whole.",
  "tape-checksum": "A tape block has only an 8-bit sum, so two errors in it can cancel and a wrong program is loaded.",
  "unchecked-packet": "A K-1520 packet has no check code, so a damaged or foreign one is obeyed or believed.",
  "overwritten-flag":
    "WRREC writes a whole block, so one that reports a result wipes a Flag1 that has come since the last RDREC. The analyser takes that task for accepted.",
  "false-frame":
    "Nothing but the CRC vouches for a frame, so one that is foreign, or damaged into another, is accepted.",
};

type Weakness = keyof typeof WEAKNESSES;

function holdsSoundFrame(bytes: Uint8Array): boolean {
  const deframer = new Deframer();
  return bytes.some((byte) => {
    const piece = deframer.push(byte);
    // A false NAK costs only a repeat.
    return piece?.kind === "frame" && piece.frame.type !== "NAK";
  });
}

const EVERY_AXIS = Array.from({ length: LAST_AXIS + 1 }, (_, axis) => axis);

/** The axes that a packet found in these bytes could name, as sent or as heard. Merged bits can make any. */
function axesIn(frame: FrameEvent): number[] {
  if (frame.collided) return EVERY_AXIS;
  return [...fromHex(frame.bytes), ...flippedBytes(frame)].filter(startsPacket).map((byte) => parsePacket([byte]).axis);
}

/** When the trace last showed the cause of each weakness on each medium. */
export class Causes {
  readonly #seenAt = new Map<string, number>();
  /** A tape block met damage that its event cannot rebuild, so only the reader knows what it summed. */
  #tapeSlippedAtNs: number | undefined;

  event(event: TraceEvent): void {
    if (event.type === "frame") this.#frame(event);
    if (event.type !== "note" || event.what !== "tape-read" || this.#tapeSlippedAtNs === undefined) return;
    if (event.sum === 0) this.#seenAt.set("sm1300-line tape-checksum", this.#tapeSlippedAtNs);
    this.#tapeSlippedAtNs = undefined;
  }

  /** The first of these whose cause has been seen on that medium since that time. */
  since(sinceNs: number, medium: string, ...weaknesses: readonly Weakness[]): Weakness | undefined {
    return weaknesses.find((weakness) => (this.#seenAt.get(`${medium} ${weakness}`) ?? -1) >= sinceNs);
  }

  /** Whether a packet about that axis has been damaged or forged since. */
  uncheckedPacket(sinceNs: number, axis: unknown): Weakness | undefined {
    return this.since(sinceNs, `axis ${axis}`, "unchecked-packet");
  }

  #frame(frame: FrameEvent): void {
    const { t, medium, flips } = frame;
    const injected = frame.from === INJECTOR;
    if (isClean(frame) && !injected) return;
    if (frame.dropped) return;
    const see = (where: string, weakness: Weakness) => this.#seenAt.set(`${where} ${weakness}`, t);
    const bytes = fromHex(frame.bytes);
    if (medium === "k1520-link") {
      for (const axis of axesIn(frame)) see(`axis ${axis}`, "unchecked-packet");
    } else if (injected) {
      if (holdsSoundFrame(bytes)) see(medium, "false-frame");
    } else if (bytes[0] !== BLOCK_MARK) {
      if (flips && parse(flippedBytes(frame))) see(medium, "false-frame");
    } else if (!flips || frame.framingFlips || frame.collided) {
      this.#tapeSlippedAtNs = t;
    } else if (sumOf(flippedBytes(frame)) === 0) {
      see(medium, "tape-checksum");
    }
  }
}
