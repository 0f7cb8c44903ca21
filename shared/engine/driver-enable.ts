/** The check on each guest that works its own RS-485 driver. */
import { sharesWires } from "../media/spec.ts";
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { guestOf } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { DriverWatch, type Subject } from "./driver-watch.ts";

function subjectsOf({ nodes, media }: Scenario): Omit<Subject, "answerGapNs">[] {
  return nodes.flatMap((node) => {
    const { port, enablePin: pin } = guestOf(node) ?? {};
    const medium = node.ports.find(({ name }) => name === port)?.medium;
    const spec = medium === undefined ? undefined : media[medium];
    if (!pin || !medium || !spec) return [];
    return { node: node.name, port, pin, medium, sharesWires: sharesWires(spec) };
  });
}

/** Gives no check unless some guest has manual direction. */
export function driverEnableCheck(scenario: Scenario): Check<Record<string, unknown>> | undefined {
  const subjects = subjectsOf(scenario);
  if (subjects.length === 0) return undefined;
  return {
    name: BUILT_IN.driverEnable,
    summary:
      "A guest's driver is on from its first start bit to its last stop bit, and off before another node may answer",
    judges: "a frame from a guest that works its own driver",
    wireOnly: true,
    start(context) {
      const watches = subjects.map((subject) => {
        const answerGapNs = scenario.network.answerGapNs?.(subject.medium, context);
        return new DriverWatch({ ...subject, answerGapNs }, context);
      });
      return {
        event(event, marks) {
          for (const watch of watches) watch.event(event, marks);
        },
        finish() {
          for (const watch of watches) watch.finish();
        },
      };
    },
  };
}
