import type { Metrics, Network } from "./definition.ts";

/** Measured on every network. */
export const commonMetrics: Metrics = {
  summaries: {
    damagedFrames: "Frames with bits changed on the wire",
    collidedFrames: "Frames that met another transmitter",
    droppedFrames: "Frames that reached no one",
    failedCommands: "Commands whose result was not ok",
  },
  start() {
    const counts = { damagedFrames: 0, collidedFrames: 0, droppedFrames: 0, failedCommands: 0 };
    return {
      event(event) {
        if (event.type === "result" && !event.ok) counts.failedCommands++;
        if (event.type !== "frame") return;
        if (event.damaged) counts.damagedFrames++;
        if (event.collided) counts.collidedFrames++;
        if (event.dropped) counts.droppedFrames++;
      },
      read: () => ({ ...counts }),
    };
  },
};

export function metricSummaries(network: Network): Readonly<Record<string, string>> {
  return { ...network.metrics.summaries, ...commonMetrics.summaries };
}
