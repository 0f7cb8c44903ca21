import { MILLISECOND, type Ns } from "../../kernel/time.ts";
import type { FrameEvent } from "../../kernel/trace.ts";
import type { Check } from "../../network/definition.ts";
import type { FirmwareOptions } from "../settings.ts";
import { byteOf, type Station, Stations } from "./stations.ts";
import { escapesFcs } from "./undetected-error.ts";

/** Covers the cable, and an answer that queues behind the one before it. */
const SLACK_NS = 20 * MILLISECOND;

export const speaksWhenAsked: Check<FirmwareOptions> = {
  name: "speaks-when-asked",
  summary: "A slave sends one frame for each frame addressed to it, and none otherwise",
  start(context) {
    const stations = new Stations(context);
    const windowNs = context.options.turnaround + SLACK_NS;
    const asked = new Map<Station, { unanswered: number; atNs: Ns }>();
    let damaged: FrameEvent[] = [];
    const mayHaveAsked = (frame: FrameEvent, { medium, start }: FrameEvent) =>
      frame.medium === medium && start - frame.t <= windowNs && escapesFcs(frame, context.options.preambleBytes);
    return {
      event(event) {
        if (event.type !== "frame") return;
        const speaker = stations.senderOf(event);
        const polls = speaker && asked.get(speaker);
        if (polls && polls.unanswered > 0 && event.start - polls.atNs <= windowNs) {
          polls.unanswered--;
        } else if (speaker) {
          const damage = damaged.some((frame) => mayHaveAsked(frame, event)) ? "undetected-error" : undefined;
          context.report(`${speaker.node} spoke unasked`, speaker.sharesAddress ? "shared-address" : damage);
        } else if (!event.dropped) {
          for (const station of stations.at(event.medium, byteOf(event, 0))) {
            const earlier = asked.get(station);
            const unanswered = earlier && event.t - earlier.atNs <= windowNs ? earlier.unanswered : 0;
            asked.set(station, { unanswered: unanswered + 1, atNs: event.t });
          }
        }
        if (event.damaged) damaged = [...damaged.filter(({ t }) => event.start - t <= windowNs), event];
      },
    };
  },
};
