/** What in a trace deserves a reader's eye. The pages mark it, and a long report keeps what lies around it. */
import type { FrameEvent, TraceEvent } from "../kernel/trace.ts";
import { INJECTOR } from "../media/medium.ts";

export type Mark = "collision" | "damage" | "loss" | "delay" | "injection" | "retry" | "fault" | "violation";

function markOfFrame(frame: FrameEvent): Mark | undefined {
  if (frame.collided) return "collision";
  if (frame.damaged) return "damage";
  if (frame.dropped || frame.truncated || frame.undriven) return "loss";
  if (frame.stray || frame.from === INJECTOR) return "injection";
  return frame.delayed ? "delay" : undefined;
}

export function markOf(event: TraceEvent): Mark | undefined {
  switch (event.type) {
    case "frame":
      return markOfFrame(event);
    case "note":
      return event.what.endsWith("retry") || event.what.endsWith("retransmitted") ? "retry" : undefined;
    case "fault":
      return event.phase === "start" ? "fault" : undefined;
    case "violation":
      return "violation";
    case "result":
      return undefined;
  }
}
