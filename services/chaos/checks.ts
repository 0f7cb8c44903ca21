import { type CheckList, checkList, withJudged } from "../../shared/engine/check-plan.ts";
import { guestTitle } from "../../shared/engine/guest-words.ts";
import { BUILT_IN } from "../../shared/scenario/check-names.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Campaign } from "./campaign.ts";
import { DETERMINISM, runsUsersCode } from "./determinism.ts";
import { Drafts } from "./drafts.ts";
import { CRASH, HANG, PROBE_FAILED } from "./failure.ts";
import { recoveryOf } from "./recovery.ts";
import { seedScenario } from "./seed-scenario.ts";

/** Campaigns leave out a program on a TCP port, since it neither runs faster than real time nor repeats. */
export function programsLeftOut({ nodes }: Scenario): string[] {
  const reached = nodes.filter(({ peer }) => peer);
  return reached.map(({ name }) => `the real program on the TCP port of ${name}`);
}

export function unwatchedPrograms(base: Scenario): string[] {
  const unwatched = recoveryOf(new Drafts(base))?.requirements.unwatched ?? [];
  return unwatched.map(
    (node) =>
      `whether ${guestTitle(base, node)} recovers, since it neither keeps sending nor answers (give it "recovers")`,
  );
}

function leftOutOf(base: Scenario): string[] {
  const { faults, spare = [] } = base.chaos ?? {};
  return [
    ...programsLeftOut(base),
    ...(faults ? [`every kind of fault but ${faults.join(", ")}`] : []),
    ...(spare.length > 0 ? [`faults on the power, clock, disk and adapter of ${spare.join(", ")}`] : []),
    ...unwatchedPrograms(base),
  ];
}

export function campaignChecks(base: Scenario, { runs, timesJudged }: Campaign): CheckList {
  const scenario = seedScenario(base);
  const { ran, skipped, leftOut: ofRuns = [] } = checkList(scenario);
  const skip = (name: string, reason: string) => skipped.push({ name, reason });
  const reached = base.nodes.flatMap(({ name, peer }) => (peer ? name : [])).join(", ");
  if (!ran.includes(PROBE_FAILED)) skip(PROBE_FAILED, "there is no probe; give a repeating command an expect");
  if (Object.keys(base.bounds).length > 0) skip(BUILT_IN.bounds, "they are not meant for a network under faults");
  if (reached) skip(BUILT_IN.portReached, `the real program at ${reached} is left out, and the emulated node runs`);
  ran.push(CRASH, HANG, ...(runsUsersCode(base) ? [DETERMINISM] : []));
  if (runs === 0) for (const name of ran.splice(0)) skip(name, "no run was completed");
  const leftOut = [...leftOutOf(base), ...ofRuns];
  return withJudged({ ran, skipped, ...(leftOut.length > 0 && { leftOut }) }, scenario, {
    ...timesJudged,
    [CRASH]: runs,
    [HANG]: runs,
  });
}
