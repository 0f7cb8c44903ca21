import type { Broker } from "../../shared/broker/connection.ts";
import { subjectsOf } from "../../shared/broker/subjects.ts";
import type { RunObserver } from "../../shared/engine/run.ts";

/** Shows the bus to any NATS client. Nothing waits for a subscriber, so none can slow the run. */
export function busPublisher(network: string, broker: Broker): RunObserver {
  const subjects = subjectsOf(network);
  return {
    transmissionBegan: (t, medium, from) => broker.announce(subjects.medium(medium, "carrier", from), { t, on: true }),
    event(event) {
      if (event.type !== "frame") {
        broker.announce(subjects.event(event.type), event);
        return;
      }
      const { t, medium, from, start } = event;
      if (event.collided)
        broker.announce(subjects.medium(medium, "collision", from), { t, start, damaged: !!event.damaged });
      broker.announce(subjects.medium(medium, "frame", from), event);
      broker.announce(subjects.medium(medium, "carrier", from), { t, on: false });
    },
  };
}
