import { printedLine } from "../../shared/engine/printed-line.ts";
import { type FrameEvent, isClean, type TraceEvent } from "../../shared/kernel/trace.ts";
import { INJECTOR } from "../../shared/media/medium.ts";
import { FATES } from "../../shared/report/frame-fate.ts";
import { summaryOf } from "../../shared/report/model.ts";
import type { Moment } from "../../shared/report/moments.ts";
import { decodeFrame } from "../../shared/report/outline.ts";
import { type Play, storyOf } from "../../shared/report/story.ts";
import { WholeFrames } from "../../shared/report/whole-frames.ts";
import { guestNodes } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

const LAST_FRAMES = 6;
const LAST_LINES = 6;
const LAST_DAMAGED = 3;

export interface ExplainedFrame {
  readonly t: number;
  readonly medium: string;
  readonly from: string;
  readonly bytes: string;
  /** The frame as it was sent, decoded, or the whole frame that it is a piece of. */
  readonly summary: string;
  readonly fate: readonly string[];
}

export interface ProgramLine {
  readonly t: number;
  readonly node: string;
  readonly text: string;
}

export interface Explanation {
  readonly frames: readonly ExplainedFrame[];
  readonly lines: readonly ProgramLine[];
  /** This is used for a crash or a hang, which leaves no record to make a timeline from. */
  readonly timeline: readonly Moment[];
}

/** For a failure that has not been run again. */
export const UNEXPLAINED: Explanation = { frames: [], lines: [], timeline: [] };

/** Runs a scenario again by `play`, which gives the events that lead up to the failure. */
export function explain(scenario: Scenario, play: Play): Explanation {
  const evidence = new Evidence(scenario);
  const timeline = storyOf(scenario, (onEvent) =>
    play((event) => {
      evidence.add(event);
      onEvent(event);
    }),
  );
  return { ...evidence.explain(), timeline };
}

/** A finding's `lines`, and its `frames`: the latest few, and the latest damaged ones, each with the frame before it. */
class Evidence {
  /** The last lines that guests printed. */
  readonly #lines: ProgramLine[] = [];
  readonly #programs: ReadonlySet<string>;
  readonly #scenario: Scenario;
  readonly #wholes: WholeFrames;
  #nowNs = 0;
  #last: FrameEvent[] = [];
  #damaged: FrameEvent[][] = [];

  constructor(scenario: Scenario) {
    this.#programs = new Set(guestNodes(scenario));
    this.#scenario = scenario;
    this.#wholes = new WholeFrames(scenario);
  }

  add(event: TraceEvent): void {
    this.#nowNs = event.t;
    this.#wholes.event(event);
    if (event.type === "frame") this.#addFrame(event);
    const text = printedLine(event);
    if (text === undefined || event.type !== "note" || !this.#programs.has(event.node)) return;
    if (this.#lines.push({ t: event.t, node: event.node, text }) > LAST_LINES) this.#lines.shift();
  }

  #addFrame(frame: FrameEvent): void {
    if (!isClean(frame) || frame.delayed || frame.stray || frame.from === INJECTOR) {
      const answered = this.#last.filter(({ medium }) => medium === frame.medium).slice(-1);
      this.#damaged = [...this.#damaged, [...answered, frame]].slice(-LAST_DAMAGED);
    }
    this.#last = [...this.#last, frame].slice(-LAST_FRAMES);
  }

  explain(): Pick<Explanation, "frames" | "lines"> {
    return { frames: this.#frames(), lines: this.#lines };
  }

  #frames(): ExplainedFrame[] {
    this.#wholes.end(this.#nowNs);
    const frames = [...new Set([...this.#damaged.flat(), ...this.#last])].sort((a, b) => a.t - b.t);
    return frames.map((frame) => ({
      t: frame.t,
      medium: frame.medium,
      from: frame.port ? `${frame.from} ${frame.port}` : frame.from,
      bytes: frame.bytes,
      summary: summaryOf(
        this.#wholes.addedTo({ seq: 0, event: frame }),
        (whole) => decodeFrame(this.#scenario, whole).summary,
      ),
      fate: FATES.filter((fate) => frame[fate]),
    }));
  }
}
