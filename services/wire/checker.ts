import { assert, required } from "../../shared/kernel/assert.ts";
import { type EventQueue, RANK } from "../../shared/kernel/event-queue.ts";
import type { TraceEvent, ViolationEvent } from "../../shared/kernel/trace.ts";
import type { Disks } from "../../shared/record/writer.ts";
import { contextOf, type Scenario } from "../../shared/scenario/scenario.ts";

/** Runs a network's checks over one epoch's trace. */
export class Checker {
  readonly #running;

  constructor(scenario: Scenario, queue: EventQueue, disks: Disks, emit: (event: ViolationEvent) => void) {
    const { checks, weaknesses } = scenario.network;
    const context = contextOf(scenario);
    // Checks compare the notes of both ends, and a real program writes none.
    this.#running = (scenario.nodes.some(({ peer }) => peer) ? [] : checks).map((check) =>
      check.start({
        ...context,
        startNs: queue.now,
        now: () => queue.now,
        after: (delayNs, action) => queue.at(queue.now + Math.round(delayNs), RANK.check, action),
        disk: (node) => required(disks.get(node), `the disk of ${node}`),
        report: (message, weakness) => {
          assert(!weakness || weakness in weaknesses, `check ${check.name} names the undeclared weakness ${weakness}`);
          const known = weakness !== undefined;
          emit({ t: queue.now, type: "violation", check: check.name, message, known, ...(known && { weakness }) });
        },
      }),
    );
  }

  event(event: TraceEvent): void {
    for (const check of this.#running) check.event(event);
  }

  finish(): void {
    for (const check of this.#running) check.finish?.();
  }
}
