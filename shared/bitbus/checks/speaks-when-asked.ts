import { TimingFaults } from "../../faults/timing-faults.ts";
import { remove } from "../../kernel/lists.ts";
import { MILLISECOND, type Ns } from "../../kernel/time.ts";
import type { FrameEvent, FrameMarks } from "../../kernel/trace.ts";
import type { Check } from "../../network/definition.ts";
import type { FirmwareOptions } from "../settings.ts";
import { byteOf, type LINK_WEAKNESSES, type Station, Stations } from "./stations.ts";
import { mistakenFor } from "./undetected-error.ts";

/**
 * An answer may come this much later than its turnaround, for the cable's delay and for queueing behind another answer.
 */
const SLACK_NS = 20 * MILLISECOND;

/** More than a transmitter's queue holds. */
const MAX_PROMPTS = 8192;

/** A frame with a slave's address that the slave could have heard. Each prompt allows the slave one frame. */
interface Prompt {
  readonly atNs: Ns;
  /** If the frame was not meant for this slave, the weakness by which the slave heard it. */
  readonly weakness?: keyof typeof LINK_WEAKNESSES;
}

/** What the check remembers of one slave. */
interface Speaker {
  /** The prompts that it has not yet answered. */
  readonly prompts: Prompt[];
  /** When its latest frame ended. */
  endNs: Ns;
  /** When that frame was due or, if it queued behind others, when the first of those was. */
  dueNs: Ns;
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
    const speakers = new Map<Station, Speaker>();

    const speakerAt = (station: Station) => {
      const known = speakers.get(station);
      if (known) return known;
      const speaker: Speaker = { prompts: [], endNs: -Infinity, dueNs: -Infinity };
      speakers.set(station, speaker);
      return speaker;
    };
    const prompt = (station: Station, given: Prompt) => {
      const { prompts } = speakerAt(station);
      if (prompts.push(given) > MAX_PROMPTS) prompts.shift();
    };
    const isStale = ({ atNs }: Prompt, { medium, node }: Station, dueNs: Ns) =>
      dueNs - atNs >
      turnaround + SLACK_NS + timing.errorNs(atNs, node, turnaround) + timing.batchNs(atNs, medium, node);
    const reportUnasked = (node: string, prompts: Prompt[], startNs: Ns) => {
      // Even a clock that runs fast leaves half of the turnaround.
      const cause = prompts.find(
        ({ atNs, weakness }) => weakness === "undetected-error" || startNs - atNs >= turnaround / 2,
      );
      if (cause) remove(prompts, cause);
      context.report(`${node} spoke unasked`, cause?.weakness);
    };
    const judge = (station: Station, { t, start, delayed = 0 }: FrameEvent) => {
      const speaker = speakerAt(station);
      const { prompts } = speaker;
      speaker.dueNs = Math.min(start - delayed, speaker.endNs === start ? speaker.dueNs : Infinity);
      speaker.endNs = t;
      while (prompts[0] && isStale(prompts[0], station, speaker.dueNs)) prompts.shift();
      const asked = prompts.find(({ weakness }) => !weakness);
      context.judged();
      if (asked) remove(prompts, asked);
      else reportUnasked(station.node, prompts, start);
    };
    const follow = (frame: FrameEvent, marks: FrameMarks | undefined) => {
      const { t: atNs, medium } = frame;
      const sender = stations.senderOf(frame);
      if (sender) judge(sender, frame);
      if (sender && marks?.echoed) prompt(sender, { atNs, weakness: "own-echo" });
      if (frame.dropped) return;
      const promptAt = (address: number, weakness: Prompt["weakness"]) => {
        for (const station of stations.at(medium, address)) {
          if (station !== sender && !marks?.unheardBy.includes(station.node)) prompt(station, { atNs, weakness });
        }
      };
      promptAt(byteOf(frame, 0), sender && "shared-address");
      if (!frame.damaged) return;
      for (const [address = 0] of mistakenFor(frame, preambleBytes)) promptAt(address, "undetected-error");
    };
    return {
      event(event, marks) {
        timing.event(event);
        if (event.type === "frame") follow(event, marks);
      },
    };
  },
};
