import type { Scenario } from "../../shared/scenario/scenario.ts";
import { launchProgram } from "../node/linux/launcher.ts";
import { explainingLoss, lostOrigin } from "./lost-project.ts";

/** Lets a scenario's real programs start when it is run. Only for one that the user has named or written. */
export function allowingPrograms(scenario: Scenario): Scenario {
  if (!scenario.nodes.some(({ exec }) => exec)) return scenario;
  const lost = lostOrigin(scenario.origin);
  return { ...scenario, launcher: lost ? explainingLoss(launchProgram, lost) : launchProgram };
}
