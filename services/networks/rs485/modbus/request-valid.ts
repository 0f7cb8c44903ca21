import type { Ns } from "../../../../shared/kernel/time.ts";
import type { FrameEvent } from "../../../../shared/kernel/trace.ts";
import type { ProtocolCheck } from "../protocol.ts";
import type { Message, Mode } from "./exchanges.ts";

/**
 * Finds the transmissions that may come from a script's `send`: those that leave the node from then on with no pause.
 */
class SentByHand {
  readonly #busyUntilNs = new Map<string, Ns>();
  readonly #found = new WeakSet<FrameEvent>();

  sent(node: string, t: Ns): void {
    this.#busyUntilNs.set(node, Math.max(t, this.#busyUntilNs.get(node) ?? 0));
  }

  /** Must be asked of each transmission as it ends. */
  includes(piece: FrameEvent): boolean {
    const { from, start, t, delayed = 0 } = piece;
    const untilNs = this.#busyUntilNs.get(from) ?? -Infinity;
    if (start - delayed <= untilNs && untilNs < t) {
      this.#found.add(piece);
      this.#busyUntilNs.set(from, t);
    }
    return this.#found.has(piece);
  }
}

export const requestValid = ({ flaw, runsTogether }: Mode): ProtocolCheck<Message> => ({
  name: "request-valid",
  summary: "A request from a real program or firmware is a valid frame",
  judges: "a request from a real program or firmware",
  start({ nodes, report, judged }) {
    const programs = new Set(nodes.flatMap(({ name, program }) => (program ? name : [])));
    const byHand = new SentByHand();
    return {
      event(event) {
        if (event.type === "result" && event.do === "send" && event.ok) byHand.sent(event.node, event.t);
        if (event.type === "frame" && programs.has(event.from)) byHand.includes(event);
      },
      frame({ from, bytes, pieces, content, changed }) {
        if (!programs.has(from) || content.role === "reply" || changed || bytes.length === 0) return;
        if (pieces.some((piece) => byHand.includes(piece))) return;
        judged();
        if (!content.frame && !runsTogether?.(bytes))
          report(`${from} sent a request that is not a valid frame: ${flaw(bytes) ?? "it is malformed"}`);
      },
    };
  },
});
