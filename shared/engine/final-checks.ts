/** The checks that are made once, when a run ends. */
import type { Ns } from "../kernel/time.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { EngineObserver } from "./engine.ts";
import type { Tally } from "./summary.ts";

function boundMissed(value: number | null, { min = -Infinity, max = Infinity }): string | undefined {
  if (value === null) return "has no value, since there was nothing to measure";
  if (value < min) return `is ${value}, below its minimum of ${min}`;
  return value > max ? `is ${value}, above its maximum of ${max}` : undefined;
}

export function makeFinalChecks(
  { nodes, bounds, cutShort }: Scenario,
  tally: Tally,
  t: Ns,
  observer: EngineObserver,
): void {
  const judge = (check: string, message: string | undefined) => {
    observer.judged?.(check);
    if (message) observer.event({ t, type: "violation", check, message, known: false });
  };
  const metrics = tally.metrics(t);
  for (const [metric, bound] of Object.entries(cutShort ? {} : bounds)) {
    const how = boundMissed(metrics[metric] ?? null, bound);
    judge(BUILT_IN.bounds, how && `${metric} ${how}`);
  }
  for (const { name } of nodes.filter(({ peer }) => peer)) {
    judge(
      BUILT_IN.portReached,
      tally.reached.has(name) ? undefined : `no program connected to the TCP port of ${name}`,
    );
  }
}
