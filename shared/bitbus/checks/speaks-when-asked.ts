import { TimingFaults } from "../../faults/timing-faults.ts";
import { MILLISECOND, type Ns } from "../../kernel/time.ts";
import type { FrameEvent, FrameMarks } from "../../kernel/trace.ts";
import type { Check } from "../../network/definition.ts";
import type { FirmwareOptions } from "../settings.ts";
import { byteOf, type LINK_WEAKNESSES, type Station, Stations } from "./stations.ts";
import { mistakenFor } from "./undetected-error.ts";

/** Covers the cable, and an answer that queues behind the one before it. */
const SLACK_NS = 20 * MILLISECOND;

/** More than a transmitter's queue holds. */
const MAX_PROMPTS = 8192;

/** A frame that a slave could have heard with its own address. Each accounts for one frame of its own. */
interface Prompt {
  readonly atNs: Ns;
  /** By which it heard that, if the frame was not meant for it. */
  readonly weakness?: keyof typeof LINK_WEAKNESSES;
}

export const speaksWhenAsked: Check<FirmwareOptions> = {
  name: "speaks-when-asked",
  summary: "A slave sends one frame for each frame addressed to it, and none otherwise",
  judges: "a slave's frame",
  wireOnly: true,
  start(context) {
    const { turnaround, preambleBytes } = context.options;
    const stations = new Stations(context);
    const timing = new TimingFaults();
    const prompts = new Map<Station, Prompt[]>();
    /** Each slave's latest frame: when it ended, and when the first of those that it queued behind was due. */
    const sent = new Map<Station, { readonly endNs: Ns; readonly dueNs: Ns }>();

    const prompt = (station: Station, given: Prompt) => {
      const open = prompts.get(station) ?? [];
      if (open.push(given) > MAX_PROMPTS) open.shift();
      prompts.set(station, open);
    };
    const judge = (speaker: Station, { t, start, delayed = 0 }: FrameEvent) => {
      const { medium, node } = speaker;
      const before = sent.get(speaker);
      const dueNs = Math.min(start - delayed, before?.endNs === start ? before.dueNs : Infinity);
      sent.set(speaker, { endNs: t, dueNs });
      const open = prompts.get(speaker) ?? [];
      const isStale = ({ atNs }: Prompt) =>
        dueNs - atNs >
        turnaround + SLACK_NS + timing.errorNs(atNs, node, turnaround) + timing.batchNs(atNs, medium, node);
      while (open[0] && isStale(open[0])) open.shift();
      const asked = open.findIndex(({ weakness }) => !weakness);
      // Even a clock that runs fast leaves half of the turnaround.
      const isRipe = ({ atNs, weakness }: Prompt) => weakness === "undetected-error" || start - atNs >= turnaround / 2;
      const index = asked < 0 ? open.findIndex(isRipe) : asked;
      const [cause] = index < 0 ? [] : open.splice(index, 1);
      context.judged();
      if (asked < 0) context.report(`${node} spoke unasked`, cause?.weakness);
    };
    const follow = (frame: FrameEvent, marks: FrameMarks | undefined) => {
      const { t: atNs, medium } = frame;
      const speaker = stations.senderOf(frame);
      if (speaker) judge(speaker, frame);
      if (speaker && marks?.echoed) prompt(speaker, { atNs, weakness: "own-echo" });
      if (frame.dropped) return;
      const hearers = (address: number) =>
        stations.at(medium, address).filter((each) => each !== speaker && !marks?.unheardBy.includes(each.node));
      for (const station of hearers(byteOf(frame, 0))) prompt(station, { atNs, weakness: speaker && "shared-address" });
      for (const [address = 0] of mistakenFor(frame, preambleBytes)) {
        for (const station of hearers(address)) prompt(station, { atNs, weakness: "undetected-error" });
      }
    };
    return {
      event(event, marks) {
        timing.event(event);
        if (event.type === "frame") follow(event, marks);
      },
    };
  },
};
