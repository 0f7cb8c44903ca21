import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { type FrameMarks, isClean, type NoteEvent, type TraceEvent } from "../../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../../shared/media/medium.ts";
import type { LinkOptions } from "../link/timing.ts";

const LINE = "sm1300-line";

/** What has kept the SM-1300's confirmation of a closed file from the controller. */
export class Confirmations {
  readonly #ackTimeoutNs: Ns;
  readonly #timing = new TimingFaults();
  /** When a frame was last spoilt for everyone, and when each node last missed one or lost its power. */
  #spoiltAtNs = -1;
  readonly #deafAtNs = new Map<unknown, Ns>();

  constructor({ ackTimeout }: LinkOptions) {
    this.#ackTimeoutNs = ackTimeout;
  }

  event(event: TraceEvent, marks: FrameMarks | undefined): void {
    this.#timing.event(event);
    if (event.type === "fault" && event.fault === "power-off") this.#deafAtNs.set(event.node, event.t);
    if (event.type !== "frame" || event.medium !== LINE) return;
    if (!isClean(event) || event.from === INJECTOR) this.#spoiltAtNs = event.t;
    for (const node of marks?.missedBy ?? []) this.#deafAtNs.set(node, event.t);
  }

  /** A frame that was spoilt before the file was closed has been repeated, and explains nothing. */
  wasLost(began: NoteEvent, saved: NoteEvent): boolean {
    const ends = [began.node, saved.node];
    if ([this.#spoiltAtNs, ...ends.map((node) => this.#deafAtNs.get(node) ?? -1)].some((t) => t >= saved.t))
      return true;
    const lagNs =
      this.#timing.lagNs(began.t, LINE, ends) + this.#timing.errorNs(began.t, began.node, this.#ackTimeoutNs);
    return lagNs >= this.#ackTimeoutNs / 2;
  }
}
