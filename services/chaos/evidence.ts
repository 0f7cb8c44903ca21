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

const isTouched = (frame: FrameEvent) => !isClean(frame) || frame.delayed || frame.stray || frame.from === INJECTOR;

/**
 * Runs a scenario again by `play`, which gives the events that lead up to the failure. It keeps the last lines that
 * guests printed, the last frames, and the last damaged frames, each with the frame before it.
 */
export function explain(scenario: Scenario, play: Play): Explanation {
  const guests = new Set(guestNodes(scenario));
  const wholes = new WholeFrames(scenario);
  const lines: ProgramLine[] = [];
  const last: FrameEvent[] = [];
  const damaged: FrameEvent[][] = [];
  let nowNs = 0;
  const collect = (event: TraceEvent) => {
    nowNs = event.t;
    wholes.event(event);
    if (event.type === "frame") {
      const before = last.findLast(({ medium }) => medium === event.medium);
      if (isTouched(event)) keepLast(damaged, LAST_DAMAGED, before ? [before, event] : [event]);
      keepLast(last, LAST_FRAMES, event);
    } else if (event.type === "note" && guests.has(event.node)) {
      const text = printedLine(event);
      if (text !== undefined) keepLast(lines, LAST_LINES, { t: event.t, node: event.node, text });
    }
  };
  const timeline = storyOf(scenario, (onEvent) =>
    play((event) => {
      collect(event);
      onEvent(event);
    }),
  );
  wholes.end(nowNs);
  const kept = [...new Set([...damaged.flat(), ...last])].sort((a, b) => a.t - b.t);
  const frames = kept.map((frame) => ({
    t: frame.t,
    medium: frame.medium,
    from: frame.port ? `${frame.from} ${frame.port}` : frame.from,
    bytes: frame.bytes,
    summary: summaryOf(wholes.addedTo({ seq: 0, event: frame }), (whole) => decodeFrame(scenario, whole).summary),
    fate: FATES.filter((fate) => frame[fate]),
  }));
  return { frames, lines, timeline };
}

function keepLast<Item>(items: Item[], most: number, item: Item): void {
  if (items.push(item) > most) items.shift();
}
