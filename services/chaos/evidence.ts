import { fromHex } from "../../shared/kernel/bytes.ts";
import { type FrameEvent, isClean } from "../../shared/kernel/trace.ts";
import { INJECTOR } from "../../shared/media/medium.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

const LAST_FRAMES = 6;
const LAST_MISHAPS = 3;

const FATES = ["dropped", "collided", "truncated", "damaged"] as const;

export interface ExplainedFrame {
  readonly t: number;
  readonly medium: string;
  readonly from: string;
  readonly bytes: string;
  /** The frame as it was sent, decoded. */
  readonly summary: string;
  readonly fate: readonly string[];
}

/** Keeps the frames that matter to a failure: the last before it, and the last that came to harm with what they answered. */
export class Evidence {
  #last: FrameEvent[] = [];
  #mishaps: FrameEvent[][] = [];

  add(frame: FrameEvent): void {
    if (!isClean(frame) || frame.from === INJECTOR) {
      const answered = this.#last.filter(({ medium }) => medium === frame.medium).slice(-1);
      this.#mishaps = [...this.#mishaps, [...answered, frame]].slice(-LAST_MISHAPS);
    }
    this.#last = [...this.#last, frame].slice(-LAST_FRAMES);
  }

  explain({ network, options }: Scenario): ExplainedFrame[] {
    const frames = [...new Set([...this.#mishaps.flat(), ...this.#last])].sort((a, b) => a.t - b.t);
    return frames.map((frame) => ({
      t: frame.t,
      medium: frame.medium,
      from: frame.port ? `${frame.from} ${frame.port}` : frame.from,
      bytes: frame.bytes,
      summary: network.decode(fromHex(frame.bytes), { medium: frame.medium, options }).summary,
      fate: FATES.filter((fate) => frame[fate]),
    }));
  }
}
