/** The checks that are made once, when a run ends. */
import type { Ns } from "../kernel/time.ts";
import type { ViolationEvent } from "../kernel/trace.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { BUILT_IN } from "./check-plan.ts";
import type { Tally } from "./summary.ts";

function boundMissed(value: number | null, { min = -Infinity, max = Infinity }): string | undefined {
  if (value === null) return "has no value, since there was nothing to measure";
  if (value < min) return `is ${value}, below its minimum of ${min}`;
  return value > max ? `is ${value}, above its maximum of ${max}` : undefined;
}

export function finalViolations({ nodes, bounds, cutShort }: Scenario, tally: Tally, t: Ns): ViolationEvent[] {
  const violation = (check: string, message: string): ViolationEvent => ({
    t,
    type: "violation",
    check,
    message,
    known: false,
  });
  const metrics = tally.metrics(t);
  const missed = Object.entries(cutShort ? {} : bounds).flatMap(([metric, bound]) => {
    const how = boundMissed(metrics[metric] ?? null, bound);
    return how ? violation(BUILT_IN.bounds, `${metric} ${how}`) : [];
  });
  const unreached = nodes
    .filter(({ name, peer }) => peer && !tally.reached.has(name))
    .map(({ name }) => violation(BUILT_IN.portReached, `no program connected to the TCP port of ${name}`));
  return [...missed, ...unreached];
}
