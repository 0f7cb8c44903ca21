import { hasGuests } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { Drafts } from "./drafts.ts";
import { Recovery } from "./recovery.ts";

/** A campaign's runs are not quite the scenario, so neither are their checks. */
export function seedScenario(base: Scenario): Scenario {
  const drafts = new Drafts(base);
  const draft = drafts.forSeed(base.seed);
  return drafts.scenario(hasGuests(base) ? new Recovery(drafts).judged(draft) : draft);
}
