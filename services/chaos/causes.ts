/** One cause gives one finding: a failure that only ever follows another is reported with that one. */

import { isFullHeal } from "../../shared/engine/program-recovers.ts";
import { isRecord } from "../../shared/kernel/json.ts";
import { SECOND } from "../../shared/kernel/time.ts";
import { DETERMINISM } from "./determinism.ts";
import type { Example } from "./explorer.ts";
import { CRASH, failsCampaign, HANG, isOmission, withAlso } from "./failure.ts";

export const scriptOf = ({ document }: Example) =>
  Array.isArray(document.script) ? document.script.filter(isRecord) : [];

export const entriesIn = (example: Example) => scriptOf(example).length;

export const faultsIn = (example: Example) =>
  scriptOf(example).filter((entry) => "fault" in entry && !isFullHeal(entry)).length;

const needsFault = (example: Example) => faultsIn(example) > 0;

/** These failures are never reported as the effect of another, since each needs a finding of its own. */
const NEVER_EFFECTS: readonly string[] = [CRASH, HANG, DETERMINISM];

/**
 * Shrinking cannot separate two failures that need no fault. We take them for one only if they come this close in time.
 */
const TOGETHER_NS = SECOND;

/**
 * Whether the cause still comes first in the effect's shrunk scenario. A failure that needs no fault cannot explain one
 * that does, nor the reverse.
 */
function explains(cause: Example, effect: Example): boolean {
  const [first, second] = [cause.failure, effect.failure];
  if (!failsCampaign(first) || !failsCampaign(second) || NEVER_EFFECTS.includes(second.check)) return false;
  if (!effect.after?.includes(first.kind) || needsFault(cause) !== needsFault(effect)) return false;
  const isClose = first.check !== second.check && Math.abs(second.t - first.t) <= TOGETHER_NS;
  return needsFault(cause) || isClose || isOmission(second);
}

/** Merges each finding into that of its first cause. `follows` gives the kinds that came before a kind in every run. */
export function byCause<Found extends Example>(
  findings: readonly Found[],
  follows: (kind: string) => readonly string[],
): Found[] {
  const causeOf = (effect: Found) =>
    findings.find((cause) => follows(effect.failure.kind).includes(cause.failure.kind) && explains(cause, effect));
  const rootOf = (finding: Found): Found => {
    const cause = causeOf(finding);
    return cause ? rootOf(cause) : finding;
  };
  return findings
    .filter((finding) => !causeOf(finding))
    .map((root) => {
      const effects = findings
        .filter((other) => other !== root && rootOf(other) === root)
        .map(({ failure }) => failure);
      return { ...root, failure: withAlso(root.failure, effects) };
    });
}
