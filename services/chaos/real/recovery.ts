/** Whether a live lab's programs and firmware took up their work again after the last blow. */
import type { CheckList } from "../../../shared/engine/check-plan.ts";
import { programsToRecover } from "../../../shared/engine/program-recovers.ts";
import type { ViolationEvent } from "../../../shared/kernel/trace.ts";
import type { Snapshot } from "../../../shared/lab/snapshot.ts";
import { rerun } from "../../../shared/record/replay.ts";
import { BUILT_IN } from "../../../shared/scenario/check-names.ts";
import type { Scenario } from "../../../shared/scenario/scenario.ts";
import type { Drafts } from "../drafts.ts";
import { recoveryOf } from "../recovery.ts";
import { type Probed, play } from "./probe.ts";
import type { LabWatch } from "./watch.ts";
import type { Workload } from "./workload.ts";

export interface Recovered {
  /** What the run's checks say at its end. */
  readonly violations: readonly ViolationEvent[];
  readonly checks: CheckList;
}

export interface WaitingLab {
  readonly scenario: Scenario;
  readonly watch: LabWatch;
  readonly workload: Workload;
  snapshot(): Promise<Snapshot>;
}

/**
 * The checks of recovery give their verdict as a run ends, and a lab's run never does. So we run its journal again, and
 * end that run.
 */
async function asEnded(scenario: Scenario, { journal, checkpoint }: Snapshot): Promise<Recovered> {
  const violations: ViolationEvent[] = [];
  let isEnding = false;
  const run = await rerun({ ...scenario, durationNs: checkpoint.t }, journal, checkpoint.t, {
    event: (event) => isEnding && event.type === "violation" && violations.push(event),
  });
  isEnding = true;
  run.finish();
  return { violations, checks: run.tally.verdict(run).checks };
}

/** As with a seed, the lab goes on after its probe only while some guest has not been seen to recover. */
export async function awaitRecovery(drafts: Drafts, probed: Probed, lab: WaitingLab): Promise<Recovered | undefined> {
  const recovery = recoveryOf(drafts);
  if (!recovery) return undefined;
  const healed = recovery.healedAt({ ...drafts.calm(), script: [] }, probed.healedAtNs);
  let outcome = await asEnded(lab.scenario, await lab.snapshot());
  let playedNs = probed.endNs;
  for (const waitNs of recovery.waitsNs) {
    if ((outcome.checks.judged?.[BUILT_IN.programRecovers] ?? 0) >= programsToRecover(lab.scenario)) break;
    const waiting = drafts.scenario(recovery.waiting(healed, waitNs));
    // The line above may have run the programs for a long time. That blocks our relays, so the lab may have to recover.
    await lab.watch.untilWell();
    await play(waiting, playedNs + 1, lab.watch, lab.workload);
    playedNs = Math.max(playedNs, waiting.durationNs);
    outcome = await asEnded({ ...lab.scenario, recovery: waiting.recovery }, await lab.snapshot());
  }
  return outcome;
}
