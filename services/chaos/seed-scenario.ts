import type { Scenario } from "../../shared/scenario/scenario.ts";
import { Drafts } from "./drafts.ts";
import { recoveryOf } from "./recovery.ts";

/** The scenario that the first seed runs. It has a probe and no bounds, so its checks are not those of `base`. */
export function seedScenario(base: Scenario): Scenario {
  const drafts = new Drafts(base);
  const draft = drafts.forSeed(base.seed);
  return drafts.scenario(recoveryOf(drafts)?.judged(draft) ?? draft);
}
