/** What each thread of a sweep runs. */
import { Crash } from "../../shared/kernel/crash.ts";
import { messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { caveatLines } from "../../shared/text/coverage.ts";
import { warningLines } from "../../shared/text/verdict.ts";
import { loadScenario } from "../loader/scenarios.ts";
import type { Outcome } from "./model.ts";
import type { Job } from "./plan.ts";
import { excusedIn } from "./verdict.ts";

export interface Task {
  readonly job: Job;
  /** A counter that the main thread watches. If it stops rising, the run has hung. */
  readonly progress: Int32Array;
}

/** `unreachable` is trouble with this machine, such as a full disk, which says nothing of the scenario. */
export type Answer = Outcome | { readonly unreachable: string };

export default async function run({ job: { given, sets, seed, forNs }, progress }: Task): Promise<Answer> {
  const onProgress = () => void Atomics.add(progress, 0, 1);
  try {
    const scenario = { ...(await loadScenario(given, sets, forNs)), seed };
    onProgress();
    const summary = await runToEnd(scenario, {
      onProgress,
      observers: [{ event: onProgress }],
    });
    const { ok, digest, frames, metrics, violationCount, abandoned, checks, warnings } = summary;
    const violation = summary.violations.find(({ known }) => !known);
    const error = violation ? `${violation.check}: ${violation.message}` : abandoned;
    const unfinished = violation && abandoned !== undefined ? [`Abandoned: ${abandoned}`] : [];
    const caveats = [...unfinished, ...caveatLines(checks), ...warningLines(warnings)];
    const excused = excusedIn(summary.violations);
    return { ok, digest, frames, metrics, violations: violationCount, error, excused, caveats };
  } catch (error) {
    if (error instanceof UnreachableError) return { unreachable: error.message };
    return { ok: false, metrics: {}, error: `${error instanceof Crash ? "crash" : "not run"}: ${messageOf(error)}` };
  }
}
