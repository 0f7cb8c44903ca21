import { type Check, nodesOfType } from "../../../../shared/network/definition.ts";
import { SERIAL_BIT_RATE } from "../link/link.ts";
import { type LinkOptions, replyWaitNs } from "../link/timing.ts";
import { Deadlines } from "./deadlines.ts";

export const returnsToRemote: Check<LinkOptions> = {
  name: "returns-to-remote",
  summary: "Neither end of the SM-1300's line stays in protocol mode once the line has gone quiet",
  judges: "a spell in protocol mode that ended, or whose time ran out",
  start(context) {
    const deadlines = new Deadlines(context);
    const sm1300 = nodesOfType(context, "sm1300")[0]?.name;
    const line = context.media["sm1300-line"];
    // The longest wait is the SM-1300's, of two time-outs after a tape.
    const quietNs = 3 * replyWaitNs(context.options, line?.bitRate ?? SERIAL_BIT_RATE);
    const expectReturn = (node: string) => deadlines.set(node, node, quietNs, `${node} is stuck in protocol mode`);
    return {
      event(event, marks) {
        deadlines.event(event);
        if (event.type === "note" && event.what === "mode") {
          if (event.mode === "protocol") expectReturn(event.node);
          else deadlines.meet(event.node);
        }
        if (event.type !== "frame" || event.medium !== "sm1300-line") return;
        for (const { node } of line?.taps ?? []) {
          // What the SM-1300 says to the other controller does not keep this one waiting.
          const takesPart = event.from === node || (event.from === sm1300 && !marks?.unheardBy.includes(node));
          if (deadlines.has(node) && takesPart) expectReturn(node);
        }
      },
    };
  },
};
