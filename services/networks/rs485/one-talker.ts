import { formatClock } from "../../../shared/kernel/time.ts";
import type { FrameEvent } from "../../../shared/kernel/trace.ts";
import type { ProtocolCheck } from "./protocol.ts";

export const oneTalker: ProtocolCheck<unknown> = {
  name: "one-talker",
  summary: "No node starts to send while another is sending",
  judges: "a frame on a settled bus",
  start({ report, judged, disturbed }) {
    let last: FrameEvent | undefined;
    return {
      frame: ({ changed, unsettled, leewayNs }) => changed || unsettled || leewayNs === Infinity || judged(),
      event(event) {
        if (event.type !== "frame") return;
        const other = last;
        last = event;
        if (!other || other.t <= event.start || other.from === event.from || !event.collided || disturbed()) return;
        const [earlier, later] = event.start < other.start ? [event, other] : [other, event];
        if (later.start === earlier.start)
          report(`${earlier.from} and ${later.from} began to send at the same instant`);
        else report(`${later.from} began to send while ${earlier.from} was sending`);
      },
    };
  },
};

/**
 * Reports collisions as advice and not as violations, for a raw bus, whose unknown protocol may allow them. Each
 * different collision is reported once.
 */
export const collisions: Pick<ProtocolCheck<unknown>, "name" | "start"> = {
  name: "collisions",
  start(context) {
    const told = new Set<string>();
    return oneTalker.start({
      ...context,
      report(how) {
        if (told.has(how)) return;
        told.add(how);
        context.report(`a collision that no fault caused, first at ${formatClock(context.now())}: ${how}`);
      },
    });
  },
};
