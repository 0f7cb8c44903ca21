import type { Ns } from "../../../../shared/kernel/time.ts";
import { type FaultEvent, type FrameEvent, flippedBytes } from "../../../../shared/kernel/trace.ts";

/** More than can fall within one frame and the next. */
const KEPT_SPANS = 32;

/** When a line was cut or unplugged, which a frame's own event does not say. */
export class LineCuts {
  readonly #line: string;
  readonly #ends: readonly string[];
  readonly #spans: { readonly fromNs: Ns; toNs: Ns }[] = [];
  #inForce = 0;

  constructor(line: string, ends: readonly string[]) {
    this.#line = line;
    this.#ends = ends;
  }

  fault({ t, fault, phase, medium = this.#line, node = "" }: FaultEvent): void {
    const partsIt = medium === this.#line && (fault === "cut" || (fault === "unplug" && this.#ends.includes(node)));
    if (!partsIt) return;
    const last = this.#spans.at(-1);
    if (phase === "end") {
      if (last && --this.#inForce === 0) last.toNs = t;
    } else if (this.#inForce++ === 0 && this.#spans.push({ fromNs: t, toNs: Infinity }) > KEPT_SPANS) {
      this.#spans.shift();
    }
  }

  /** What reached the other end, if any bit was flipped or lost. A lost bit reads as 1, and a character with no bit left is not read at all. */
  damagedAs(frame: FrameEvent): Uint8Array | undefined {
    const { start, t } = frame;
    const spans = this.#spans.filter(({ fromNs, toNs }) => fromNs < t && toNs > start);
    if (spans.length === 0 && !frame.flips) return undefined;
    const characters = flippedBytes(frame);
    const bitNs = (t - start) / (8 * characters.length);
    const isLost = (bit: number) => {
      const sampledNs = start + (bit + 0.5) * bitNs;
      return spans.some(({ fromNs, toNs }) => fromNs <= sampledNs && sampledNs < toNs);
    };
    const heard = [...characters].flatMap((character, index) => {
      let lost = 0;
      for (let bit = 0; bit < 8; bit++) if (isLost(8 * index + bit)) lost |= 1 << bit;
      return lost === 0xff ? [] : character | lost;
    });
    return Uint8Array.from(heard);
  }
}
