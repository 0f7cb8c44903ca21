import type { Ns } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";

export const LINK_METRICS = {
  retries: "Frames that a master sent again",
  linkFailures: "Times that a master gave up on a slave's link",
  busLoad: "The share of time for which the first bus carried a frame",
};

export function measureLink(firstBus: string) {
  let retries = 0;
  let linkFailures = 0;
  let busyNs = 0;
  return {
    event(event: TraceEvent): void {
      if (event.type === "frame" && event.medium === firstBus) busyNs += event.t - event.start;
      if (event.type === "note" && event.what === "frame-retry") retries++;
      if (event.type === "note" && event.what === "link-failed") linkFailures++;
    },
    read: (elapsedNs: Ns) => ({ retries, linkFailures, busLoad: busyNs / elapsedNs }),
  };
}
