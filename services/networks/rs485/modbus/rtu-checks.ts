/** The silences of *MODBUS over Serial Line* V1.02, section 2.5.1.1, as the wire shows them. */
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { ProtocolCheck } from "../protocol.ts";
import type { Message, ModbusFrame } from "./exchanges.ts";
import type { RtuOptions } from "./options.ts";
import { parseFrame, runsTogether } from "./rtu-frame.ts";
import { inMs, timingOf } from "./rtu-timing.ts";

const INSTANT_TURNAROUND = "instant-turnaround";

export const WEAKNESSES = {
  [INSTANT_TURNAROUND]:
    "A real program or firmware sent within 3.5 characters of a frame that it had just heard. Many programs rely on their adapter's latency for that silence; set exec's latency to stand for it, or the option turnaround to strict to fail on it.",
};

/**
 * The shortest silence that a correct sender could have left before this frame, given the faults. `undefined` if the
 * faults could explain any silence.
 */
function leastSilence({ changed, unsettled, excused, leewayNs, content }: ModbusFrame, t35: Ns): Ns | undefined {
  if (changed) return undefined;
  if (content.role !== "reply") return unsettled || leewayNs >= t35 ? undefined : t35 - leewayNs;
  if (!excused) return t35;
  // The slave heard the one request that it answers, so only a fast clock can shorten its wait, and by less than half.
  return content.answers === "before" ? t35 / 2 : undefined;
}

/**
 * A valid frame of unknown length is joined to the next if the silence between them is too short. Gives that silence.
 */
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

/** Whether these are several requests that a program wrote at once, which no fault in its hearing can explain. */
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
