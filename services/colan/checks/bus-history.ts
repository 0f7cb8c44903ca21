import { fromHex } from "../../../shared/kernel/bytes.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../../../shared/kernel/trace.ts";
import { Outages } from "../../../shared/network/outages.ts";
import { BUS } from "../options.ts";
import { EOF } from "../packets/characters.ts";

const KEPT_FRAMES = 8;

/** The last few frames on the bus, and the faults on it that frames do not show. */
export class BusHistory {
  readonly outages = new Outages();
  readonly #frames: FrameEvent[] = [];
  #mendedAtNs: Ns = -Infinity;

  event(event: TraceEvent): void {
    this.outages.event(event);
    if (event.type === "fault" && event.medium === BUS && (event.fault === "cut" || event.fault === "jam")) {
      this.#mendedAtNs = event.t;
    }
    if (event.type !== "frame" || event.medium !== BUS || event.dropped) return;
    if (this.#frames.push(event) > KEPT_FRAMES) this.#frames.shift();
  }

  endedSince(t: Ns): FrameEvent[] {
    return this.#frames.filter((frame) => frame.t >= t);
  }

  /** Whether the bus has been cut or jammed at any time since. */
  brokenSince(t: Ns): boolean {
    return this.#mendedAtNs >= t || this.outages.on(BUS, "cut") || this.outages.on(BUS, "jam");
  }
}

/** Whether a 1988 packet's flipped data bits leave its checksum right, worked out from the flips alone. */
export function flipsPassChecksum({ bytes, flips }: FrameEvent): boolean {
  if (!flips) return false;
  const heard = fromHex(bytes);
  for (const bit of flips) heard[bit >> 3] = (heard[bit >> 3] ?? 0) ^ (1 << (bit & 7));
  const checksumAt = heard.indexOf(EOF.charCodeAt(0), 2) + 1;
  return heard[0] === heard[1] && heard.subarray(2, checksumAt + 1).reduce((sum, byte) => sum ^ byte, 0) === 0x80;
}
