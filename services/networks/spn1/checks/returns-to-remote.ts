import { type Check, nodesOfType } from "../../../../shared/network/definition.ts";
import { SERIAL_BIT_RATE } from "../link/link.ts";
import { type LinkOptions, replyWaitNs } from "../link/timing.ts";
import { Deadlines } from "./deadlines.ts";

export const returnsToRemote: Check<LinkOptions> = {
  name: "returns-to-remote",
  summary: "Neither end of the SM-1300's line stays in protocol mode once the line has gone quiet",
  judges: "an entry into protocol mode",
  start(context) {
    const deadlines = new Deadlines(context);
    const sm1300 = nodesOfType(context, "sm1300")[0]?.name;
    const line = context.media["sm1300-line"];
    // The longest wait is the SM-1300's, of two time-outs after a tape.
    const quietNs = 3 * replyWaitNs(context.options, line?.bitRate ?? SERIAL_BIT_RATE);
    const expectReturn = (node: string) => deadlines.set(node, node, quietNs, `${node} is stuck in protocol mode`);
    return {
      event(event) {
        deadlines.event(event);
        if (event.type === "note" && event.what === "mode") {
          if (event.mode === "protocol") context.judged();
          if (event.mode === "protocol") expectReturn(event.node);
          else deadlines.meet(event.node);
        }
        if (event.type !== "frame" || event.medium !== "sm1300-line") return;
        for (const { node } of line?.taps ?? []) {
          if (deadlines.has(node) && (event.from === node || event.from === sm1300)) expectReturn(node);
        }
      },
    };
  },
};
