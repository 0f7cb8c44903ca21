import type { LocalLink } from "../../shared/engine/local-link.ts";
import type { NodeLink, Step, StepReply } from "../../shared/kernel/step.ts";
import { firmwareNodes } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

/**
 * A link that counts its steps, as a measure of how much has happened. Wake-ups of firmware are not counted, since
 * there are thousands a second whatever it does.
 */
export class StepCount implements NodeLink {
  steps = 0;
  readonly #link: LocalLink;
  readonly #boards: ReadonlySet<string>;

  constructor(scenario: Scenario, link: LocalLink) {
    this.#link = link;
    this.#boards = new Set(firmwareNodes(scenario));
  }

  step(step: Step): StepReply {
    if (step.input.type !== "wake" || !this.#boards.has(step.node)) this.steps++;
    return this.#link.step(step);
  }
}
