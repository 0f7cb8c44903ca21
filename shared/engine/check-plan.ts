/** Which checks judge a scenario, and why the others cannot. The checker and every verdict go by this. */
import * as z from "zod";
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { firmwareNodes, hasGuest } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { programChecks } from "./program-checks.ts";

export const checkListSchema = z.object({
  ran: z.array(z.string()),
  skipped: z.array(z.object({ name: z.string(), reason: z.string() })),
  /** For each that ran, how often it had something to judge; `null` if it does not count. Release 0.2.0 did not say. */
  judged: z.record(z.string(), z.int().nonnegative().nullable()).optional(),
  /** What else the verdict does not cover, if anything. */
  leftOut: z.array(z.string()).optional(),
});

/** The checks of a verdict: which ran, how often each judged, and why any was skipped. */
export type CheckList = z.output<typeof checkListSchema>;

/** The nodes in whose place a real program stands. */
function realNodes({ nodes }: Scenario): string[] {
  return nodes.filter((node) => node.peer || hasGuest(node)).map(({ name }) => name);
}

export const checksOf = (scenario: Scenario) => [...scenario.network.checks, ...programChecks(scenario)];

function reasonToSkip(check: Check<Record<string, unknown>>, scenario: Scenario): string | undefined {
  const real = realNodes(scenario);
  if (check.wireOnly || real.length === 0) return check.skipped?.(scenario.options);
  const kind = real.every((name) => firmwareNodes(scenario).includes(name)) ? "firmware" : "real program";
  return `needs the notes of every node, and the ${kind} at ${real.join(", ")} writes none`;
}

/** The checks that read the trace as it is made. */
export function checksToRun(scenario: Scenario): Scenario["network"]["checks"] {
  return checksOf(scenario).filter((check) => !reasonToSkip(check, scenario));
}

function leftOutOf({ script, durationNs, allow }: Scenario): string[] {
  const late = script.filter(({ at }) => at > durationNs).length;
  return [
    ...(late > 0 ? [`the run ended before ${late} of the script's ${script.length} entries`] : []),
    ...(allow.length > 0 ? [`the scenario allows ${allow.join(", ")} to fail`] : []),
  ];
}

/** Some checks are made only when a run ends. If it has not ended, `unfinished` is the reason for skipping those. */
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
  const leftOut = leftOutOf(scenario);
  return {
    ran: all.filter(({ reason }) => !reason).map(({ name }) => name),
    skipped: all.flatMap(({ name, reason }) => (reason ? { name, reason } : [])),
    ...(leftOut.length > 0 && { leftOut }),
  };
}

/** Adds how often each check judged. A check that does not declare what it `judges` gets `null` in place of 0. */
export function withJudged(
  list: CheckList,
  { network }: Scenario,
  counts: Readonly<Record<string, number>>,
): CheckList {
  const isSilent = (name: string) => network.checks.some((check) => check.name === name && check.judges === undefined);
  const countOf = (name: string) => (Object.hasOwn(counts, name) && counts[name]) || (isSilent(name) ? null : 0);
  return { ...list, judged: Object.fromEntries(list.ran.map((name) => [name, countOf(name)])) };
}

/** Releases up to 0.2.0, which did not count what was judged, lacked this check. Their records replay without it. */
const ADDED_SINCE = "request-valid";

export function asRecorded(scenario: Scenario, recorded: { readonly checks?: CheckList } | undefined): Scenario {
  if (!recorded || recorded.checks?.judged || recorded.checks?.ran.includes(ADDED_SINCE)) return scenario;
  const skipped = () => "the release that made the record did not have it";
  const checks = scenario.network.checks.map((check) => (check.name === ADDED_SINCE ? { ...check, skipped } : check));
  return { ...scenario, network: { ...scenario.network, checks } };
}
