import type { Check } from "../../../../shared/network/definition.ts";
import { Causes } from "./causes.ts";
import { followOperations } from "./operations.ts";

const LINE = "k1520-link";

export const axisAsReported: Check = {
  name: "axis-as-reported",
  summary: "A position that the crate reads is true, and an axis that it takes to have arrived is there",
  judges: "a position that was read, or an arrival",
  start({ report, judged }) {
    const causes = new Causes();
    /** By axis: where the K-1520 last knew it to be, and when the crate last commanded a move. */
    const positions = new Map<unknown, unknown>();
    const commandedAtNs = new Map<unknown, number>();
    const followReadings = followOperations(LINE, "axis-sensed", ({ began, ended, farEnd }) => {
      if (!ended.ok || began.operation !== "POSITION") return;
      judged();
      if (farEnd.some(({ axis, position }) => axis === began.axis && position === ended.position)) return;
      report(`axis ${began.axis} was wrongly read as ${ended.position}`, causes.uncheckedPacket(began.t, began.axis));
    });
    return {
      event(event) {
        causes.event(event);
        followReadings(event);
        if (event.type !== "note") return;
        const { what, axis, position } = event;
        if (what === "axis-arrived" || what === "axis-stopped" || what === "axis-sensed") positions.set(axis, position);
        if (what === "operation-began" && event.operation === "MOVE") commandedAtNs.set(axis, event.t);
        if (what !== "move-ended" || !event.ok) return;
        judged();
        if (positions.get(axis) === position) return;
        const weakness = causes.uncheckedPacket(commandedAtNs.get(axis) ?? 0, axis);
        report(`axis ${axis} is taken to have arrived at ${position}, and has not`, weakness);
      },
    };
  },
};
