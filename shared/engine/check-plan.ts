/** Which checks judge a scenario, and why the others cannot. The checker and every verdict go by this. */
import * as z from "zod";
import type { Check } from "../network/definition.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { programChecks } from "./program-checks.ts";

/** The engine's own checks, by the names that their violations carry. */
export const BUILT_IN = { expect: "expect", bounds: "bounds", portReached: "port-reached", crash: "crash" } as const;

export const checkListSchema = z.object({
  ran: z.array(z.string()),
  skipped: z.array(z.object({ name: z.string(), reason: z.string() })),
});

export type CheckList = z.output<typeof checkListSchema>;

/** The nodes in whose place a real program stands. */
function realNodes({ nodes }: Scenario): string[] {
  return nodes.filter(({ peer, exec }) => peer ?? exec).map(({ name }) => name);
}

const checksOf = (scenario: Scenario) => [...scenario.network.checks, ...programChecks(scenario)];

function reasonToSkip(check: Check<Record<string, unknown>>, scenario: Scenario): string | undefined {
  const real = realNodes(scenario);
  if (check.wireOnly || real.length === 0) return check.skipped?.(scenario.options);
  return `needs the notes of every node, and the real program at ${real.join(", ")} writes none`;
}

/** The checks that read the trace as it is made. */
export function checksToRun(scenario: Scenario): Scenario["network"]["checks"] {
  return checksOf(scenario).filter((check) => !reasonToSkip(check, scenario));
}

/** `unfinished` says why the run has had no last word, if it has not: some checks are made only then. */
export function checkList(scenario: Scenario, unfinished?: string): CheckList {
  const { script, bounds, nodes, cutShort } = scenario;
  const all = checksOf(scenario).map((check) => ({ name: check.name, reason: reasonToSkip(check, scenario) }));
  if (script.some(({ action }) => "expect" in action && action.expect)) {
    all.push({ name: BUILT_IN.expect, reason: undefined });
  }
  if (Object.keys(bounds).length > 0) {
    all.push({ name: BUILT_IN.bounds, reason: unfinished ?? (cutShort ? "the run was cut short" : undefined) });
  }
  if (nodes.some(({ peer }) => peer)) all.push({ name: BUILT_IN.portReached, reason: unfinished });
  return {
    ran: all.filter(({ reason }) => !reason).map(({ name }) => name),
    skipped: all.flatMap(({ name, reason }) => (reason ? { name, reason } : [])),
  };
}
