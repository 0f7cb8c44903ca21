/** Lint keeps the shipped networks deterministic. A user's module or program can only be run twice and compared. */
import type { RunObserver } from "../../shared/engine/run.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { TraceDigest, traceLine } from "../../shared/record/digest.ts";
import { BUILT_IN } from "../../shared/scenario/check-names.ts";
import { DISK } from "../../shared/scenario/exec-settings.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { PROGRAM_CAUSES, USUAL_CAUSES } from "../../shared/text/verdict.ts";
import { type Failure, HANG } from "./failure.ts";
import { watchingFiles } from "./program-exercise.ts";
import { type TrialOptions, trial } from "./trial.ts";

export const DETERMINISM = BUILT_IN.determinism;

const SAMPLE = { first: 3, oneIn: 10 };

/** This many events are kept, to say where two runs first differ. Later ones are compared only by the digest. */
const MAX_EVENTS_KEPT = 100_000;

const MAX_FILES_NAMED = 5;

export const runsUsersCode = ({ module, launcher }: Scenario) => module !== undefined || launcher !== undefined;

export function isRunTwice(scenario: Scenario, seed: number): boolean {
  return runsUsersCode(scenario) && (seed - scenario.seed < SAMPLE.first || seed % SAMPLE.oneIn === 1);
}

function traced(scenario: Scenario, options: TrialOptions) {
  let digest = new TraceDigest();
  let lines: string[] = [];
  const observe = (): RunObserver => {
    [digest, lines] = [new TraceDigest(), []];
    return {
      event(event) {
        const line = traceLine(event);
        digest.add(line);
        if (lines.length < MAX_EVENTS_KEPT) lines.push(line);
      },
    };
  };
  const failures = trial(scenario, { ...options, until: undefined, observe });
  return { failures, lines, digest: digest.hex };
}

function causes({ launcher }: Scenario, changed: ReadonlySet<string>): string {
  if (changed.size === 0) return launcher ? PROGRAM_CAUSES : USUAL_CAUSES;
  const remedy = `Give it cwd: "${DISK}", or a path under ${DISK}, which is fresh for each run.`;
  return `A program changes ${[...changed].join(", ")} in a folder that all runs share. ${remedy}`;
}

function describe(event: TraceEvent): string {
  if (event.type === "frame") return `a frame from ${event.from}`;
  return "node" in event ? `a ${event.type} of node ${event.node}` : `a ${event.type}`;
}

/** Runs a scenario twice. Gives the first run's failures, and one more if the second run has another trace. */
export function trialTwice(scenario: Scenario, options: TrialOptions): Failure[] {
  const hung = ({ failures }: { failures: Failure[] }) => failures.some(({ check }) => check === HANG);
  const changed = new Set<string>();
  const watched = watchingFiles(scenario, (path, node) => {
    if (changed.size < MAX_FILES_NAMED) changed.add(`${path} (node ${node})`);
  });
  const first = traced(watched, options);
  if (hung(first)) return first.failures;
  const second = traced(watched, { hangMs: options.hangMs });
  if (hung(second) || first.digest === second.digest) return first.failures;
  const line = first.lines.find((each, index) => each !== second.lines[index]) ?? second.lines[first.lines.length];
  const event: TraceEvent | undefined = line && JSON.parse(line);
  const where = event ? `, first in ${describe(event)} at ${formatClock(event.t)}` : "";
  const message = `two runs of this scenario differ${where}. ${causes(scenario, changed)}`;
  const failure = { kind: DETERMINISM, check: DETERMINISM, message, t: event?.t ?? scenario.durationNs };
  return [...first.failures, scenario.allow.includes(DETERMINISM) ? { ...failure, allowed: true } : failure];
}
