/** The fields of a scenario that say how it is judged, and how a campaign may disturb it. */
import * as z from "zod";
import { faultsOf } from "../faults/catalog.ts";
import { duration, hexBytes, name, text } from "../fields/fields.ts";
import { writeFields } from "../fields/parse.ts";
import { type FieldPath, FieldProblem, matchName } from "../fields/problem.ts";
import type { JsonObject } from "../kernel/json.ts";
import { DAY, MINUTE, SECOND } from "../kernel/time.ts";
import type { Network } from "../network/definition.ts";
import { BUILT_IN } from "./check-names.ts";
import { type GuestSeat, hasFirmware, hasGuest } from "./guests.ts";

export const chaosSettings = z.object({
  faults: z
    .array(name())
    .min(1, "is empty; name some kinds, or remove it")
    .optional()
    .describe("Only these kinds of fault"),
  spare: z.array(name()).optional().describe("No fault strikes the power, clock, disk or adapter of these nodes"),
});

export type ChaosSettings = z.output<typeof chaosSettings>;

/**
 * How long a guest has to recover, unless the scenario says. It outlasts a back-off of up to a quarter of an hour.
 * With firmware it is shorter, since that may run no faster than real time.
 */
export const usualRecoveryNs = (nodes: Nodes) => (nodes.some(hasFirmware) ? MINUTE : 20 * MINUTE);

export const recoverySettings = z.object({
  within: duration(SECOND, DAY)
    .optional()
    .describe("How long a program may take; by default, 20min, or 1min beside firmware"),
  sends: z.array(name()).optional().describe("The nodes whose programs keep sending"),
  answers: z
    .record(z.string(), z.array(hexBytes()))
    .optional()
    .describe("By node: how the frames begin that its program answers"),
});

export type RecoverySettings = z.output<typeof recoverySettings>;

export const verdictFields = z.object({
  allow: z.array(text(200)).default([]).describe("These checks' violations are reported, and fail no run"),
  chaos: chaosSettings.optional().describe("Limits on the faults that a campaign draws"),
  recovery: recoverySettings.optional().describe("What real programs must do again after the last heal"),
});

export type VerdictSettings = z.output<typeof verdictFields>;

type Nodes = readonly GuestSeat[];

const matchAll = (given: readonly string[], names: readonly string[], what: string, path: FieldPath) => [
  ...new Set(given.map((each) => matchName(each, names, what, path))),
];

/** `pathOf` says where a field was given. */
export function matchChaos(
  { faults, spare }: ChaosSettings,
  { network, nodes }: { network: Network; nodes: Nodes },
  pathOf = (field: string): FieldPath => ["chaos", field],
): ChaosSettings {
  const [kinds, names] = [faultsOf(network).map((kind) => kind.name), nodes.map((node) => node.name)];
  return {
    ...(faults && { faults: matchAll(faults, kinds, "fault", pathOf("faults")) }),
    ...(spare && { spare: matchAll(spare, names, "node", pathOf("spare")) }),
  };
}

function matchRecovery({ within, sends, answers }: RecoverySettings, nodes: Nodes): RecoverySettings {
  const guests = nodes.filter(hasGuest).map((node) => node.name);
  if (guests.length === 0)
    throw new FieldProblem(["recovery"], `is for real programs, and no node has "exec" or firmware`);
  const guest = (given: string, field: string) => matchName(given, guests, "program's node", ["recovery", field]);
  return {
    within,
    sends: sends?.map((given) => guest(given, "sends")),
    answers:
      answers && Object.fromEntries(Object.entries(answers).map(([given, asks]) => [guest(given, "answers"), asks])),
  };
}

/** With every name checked. A run that crashes cannot go on, so that check cannot be allowed. */
export function matchVerdictSettings(given: VerdictSettings, network: Network, nodes: Nodes): VerdictSettings {
  const builtIn = Object.values(BUILT_IN).filter((check) => check !== BUILT_IN.crash);
  return {
    allow: matchAll(given.allow, [...network.checks.map((check) => check.name), ...builtIn], "check", ["allow"]),
    chaos: given.chaos && matchChaos(given.chaos, { network, nodes }),
    recovery: given.recovery && matchRecovery(given.recovery, nodes),
  };
}

/** Only those that are set, so that a scenario without them is written as it always was. */
export function writeVerdictSettings({ allow, chaos, recovery }: VerdictSettings): JsonObject {
  const { allow: _, ...written } = writeFields(verdictFields, { allow, chaos, recovery });
  return { ...(allow.length > 0 && { allow }), ...written };
}
