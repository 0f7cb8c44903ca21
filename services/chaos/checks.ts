import { BUILT_IN, type CheckList, checkList } from "../../shared/engine/check-plan.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { DETERMINISM, runsUsersCode } from "./determinism.ts";
import { Drafts } from "./drafts.ts";
import { CRASH, HANG, NO_RECOVERY } from "./trial.ts";

/** The nodes whose real program a campaign leaves out: it cannot be run faster than real time, or twice alike. */
export function programsLeftOut({ nodes }: Scenario): string[] {
  return nodes.filter(({ peer }) => peer).map(({ name }) => name);
}

/** What a campaign's runs are judged by. They are not quite the scenario, so neither are their checks. */
export function campaignChecks(base: Scenario, runs: number): CheckList {
  const drafts = new Drafts(base);
  const { ran, skipped } = checkList(drafts.scenario(drafts.forSeed(base.seed)));
  const skip = (name: string, reason: string) => skipped.push({ name, reason });
  const leftOut = programsLeftOut(base).join(", ");
  if (!ran.includes(NO_RECOVERY)) skip(NO_RECOVERY, "there is no probe; give a repeating command an expect");
  if (Object.keys(base.bounds).length > 0) skip(BUILT_IN.bounds, "they are not meant for a network under faults");
  if (leftOut) skip(BUILT_IN.portReached, `the real program at ${leftOut} is left out, and the emulated node runs`);
  ran.push(CRASH, HANG, ...(runsUsersCode(base) ? [DETERMINISM] : []));
  if (runs > 0) return { ran, skipped };
  for (const name of ran) skip(name, "no run was completed");
  return { ran: [], skipped };
}
