import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { type FrameEvent, type FrameMarks, flippedBytes, type TraceEvent } from "../../../../shared/kernel/trace.ts";
import { BUS } from "../options.ts";
import { BusDeframer } from "../packets/bus-deframer.ts";
import { ACK, EOF } from "../packets/characters.ts";
import { FORMAT_1988 } from "../packets/format-1988.ts";

const KEPT_FRAMES = 64;

export type MarkedFrame = FrameEvent & { readonly marks?: FrameMarks };

/** The last few frames on the bus, and the faults on it that frames do not show yet. */
export class BusHistory {
  readonly timing = new TimingFaults();
  readonly #frames: MarkedFrame[] = [];
  /** By node: how many of its next frames will reach no one, and when the last such frame ended. */
  readonly #dropsLeft = new Map<unknown, number>();
  readonly #droppedAtNs = new Map<unknown, Ns>();

  event(event: TraceEvent, marks?: FrameMarks): void {
    this.timing.event(event);
    if (event.type === "fault" && event.medium === BUS && event.fault === "drop") {
      this.#dropsLeft.set(event.from, (this.#dropsLeft.get(event.from) ?? 0) + Number(event.count));
    }
    if (event.type !== "frame" || event.medium !== BUS) return;
    if (!event.stray) {
      const left = this.#dropsLeft.get(event.from) ?? 0;
      this.#dropsLeft.set(event.from, event.dropped ? Math.max(0, left - 1) : left);
    }
    if (event.dropped) this.#droppedAtNs.set(event.from, event.t);
    else if (this.#frames.push({ ...event, marks }) > KEPT_FRAMES) this.#frames.shift();
  }

  /** Whether a node has been sending, and so deaf, unnoticed: its frame has reached no one, or is about to. */
  mutedSince(node: string | undefined, t: Ns, hasPacket: boolean): boolean {
    return (this.#droppedAtNs.get(node) ?? -1) >= t || (hasPacket && !!this.#dropsLeft.get(node));
  }

  /** What a node could have heard something of. */
  heardSince(t: Ns, node: string): MarkedFrame[] {
    return this.#frames.filter((frame) => frame.t >= t && !frame.marks?.unheardBy.includes(node));
  }
}

/** Where characters were lost or run together, only the node knows what it heard. */
export function slippedFor(node: string, { framingFlips, collided, truncated, marks }: MarkedFrame): boolean {
  return !!(framingFlips || collided || truncated || marks?.missedBy.includes(node));
}

/** Whether a frame has a 06 outside any packet. To a node that missed its start, all of it is outside. */
export function holdsBareAck(frame: FrameEvent, missedStart: boolean): boolean {
  const bytes = flippedBytes(frame);
  const marked = Array.from({ length: frame.marked ?? 0 }, (_, index) => index);
  if (missedStart) return bytes.includes(ACK, marked.length);
  return new BusDeframer(FORMAT_1988).push({ bytes, marked }).includes("ack");
}

/** Whether a 1988 packet's flipped data bits leave its checksum right, worked out from the flips alone. */
export function flipsPassChecksum(frame: FrameEvent): boolean {
  if (!frame.flips) return false;
  const heard = flippedBytes(frame);
  const checksumAt = heard.indexOf(EOF.charCodeAt(0), 2) + 1;
  return heard[0] === heard[1] && heard.subarray(2, checksumAt + 1).reduce((sum, byte) => sum ^ byte, 0) === 0x80;
}
