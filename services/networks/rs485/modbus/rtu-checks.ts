/** The silences of *MODBUS over Serial Line* V1.02, section 2.5.1.1, as the wire shows them. */
import { MILLISECOND, type Ns } from "../../../../shared/kernel/time.ts";
import type { ProtocolCheck } from "../protocol.ts";
import type { Message, ModbusFrame } from "./exchanges.ts";
import type { RtuOptions } from "./options.ts";
import { parseFrame, runsTogether } from "./rtu-frame.ts";
import { timingOf } from "./rtu-timing.ts";

const INSTANT_TURNAROUND = "instant-turnaround";

export const WEAKNESSES = {
  [INSTANT_TURNAROUND]:
    "A real program or firmware sent within 3.5 characters of a frame that it had just heard. Many programs rely on their adapter's latency for that silence; set exec's latency to stand for it, or the option turnaround to strict to fail on it.",
};

const inMs = (ns: Ns) => `${(ns / MILLISECOND).toFixed(2)} ms`;

/** The shortest silence before a frame that faults could leave an honest sender. `undefined` if they could leave none. */
function leastSilence({ changed, unsettled, excused, leewayNs, content }: ModbusFrame, t35: Ns): Ns | undefined {
  if (changed) return undefined;
  if (content.role !== "reply") return unsettled || leewayNs >= t35 ? undefined : t35 - leewayNs;
  if (!excused) return t35;
  // A slave has heard the one request that it answers. Only a fast clock can then shorten its wait, and by under half.
  return content.answers === "before" ? t35 / 2 : undefined;
}

/** The silence after a valid frame of unknown length, which was joined to the next for want of a longer one. */
function silenceWithin({ bytes, pieces, content }: ModbusFrame): Ns | undefined {
  if (content.frame) return undefined;
  let length = 0;
  for (const [index, piece] of pieces.entries()) {
    length += piece.bytes.length / 2;
    const next = pieces[index + 1];
    if (next && parseFrame(bytes.subarray(0, length))) return next.start - piece.t;
  }
  return undefined;
}

/** Requests that a program wrote before the first had begun to leave. Nothing that it heard can explain that. */
function wereQueuedTogether({ bytes, pieces, changed, content }: ModbusFrame): boolean {
  return !content.frame && content.role !== "reply" && !changed && pieces.length === 1 && runsTogether(bytes);
}

export const silentInterval: ProtocolCheck<Message, RtuOptions> = {
  name: "silent-interval",
  summary: "Frames are at least 3.5 characters apart, and have no silence of over 1.5 within them",
  judges: "the silence before a frame",
  start({ line, options, nodes, report, judged }) {
    const { t35, bitNs } = timingOf(line.bitRate, line.characterNs);
    const lenient = options.turnaround === "lenient";
    const programs = new Set(nodes.flatMap(({ name, program }) => (program ? name : [])));
    function judge(from: string, follows: string, silenceNs: Ns, leastNs = t35): void {
      judged();
      if (silenceNs >= leastNs - bitNs) return;
      const own = follows === from;
      const after = own ? "its own last bytes" : `the frame of ${follows}`;
      report(
        `${from} sent after a silence of ${inMs(silenceNs)} following ${after}; a new frame needs ${inMs(t35)}`,
        lenient && !own && programs.has(from) ? INSTANT_TURNAROUND : undefined,
      );
    }
    return {
      frame(frame) {
        const { from, previous, excused } = frame;
        const leastNs = leastSilence(frame, t35);
        if (previous && leastNs !== undefined) judge(from, previous.from, previous.silenceNs, leastNs);
        const withinNs = excused ? undefined : silenceWithin(frame);
        if (withinNs !== undefined) judge(from, from, withinNs);
        if (programs.has(from) && wereQueuedTogether(frame)) judge(from, from, 0);
      },
    };
  },
};
