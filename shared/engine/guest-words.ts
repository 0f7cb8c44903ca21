/** What messages call a node's guest. */
import { firmwareNodes } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";

export const guestNoun = (scenario: Pick<Scenario, "nodes">, node: string) =>
  firmwareNodes(scenario).includes(node) ? "firmware" : "program";

export const guestTitle = (scenario: Pick<Scenario, "nodes">, node: string) =>
  `the ${guestNoun(scenario, node)} of ${node}`;
