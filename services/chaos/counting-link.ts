import { LocalLink } from "../../shared/engine/local-link.ts";
import type { Inspector } from "../../shared/kernel/machines.ts";
import type { Step, StepReply } from "../../shared/kernel/step.ts";
import { firmwareNodes } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

export class CountingLink extends LocalLink {
  /** A measure of how much has happened. It leaves out firmware's wake-ups, which come whatever the firmware does. */
  steps = 0;
  latest: Pick<Step, "t" | "node" | "number"> = { t: 0, node: "", number: 0 };
  readonly #boards: ReadonlySet<string>;

  constructor(scenario: Scenario, inspect?: Inspector) {
    super(scenario, inspect);
    this.#boards = new Set(firmwareNodes(scenario));
  }

  override step(step: Step): StepReply {
    this.latest = step;
    if (step.input.type !== "wake" || !this.#boards.has(step.node)) this.steps++;
    return super.step(step);
  }
}
