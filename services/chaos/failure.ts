/** What went wrong in a run, and which failures are reported as one. */

import * as z from "zod";
import { BUILT_IN, HANG } from "../../shared/scenario/check-names.ts";
import { guestOf } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

export const CRASH = BUILT_IN.crash;
export { HANG };

/** The check that a probe trips when the healed network does not answer it. */
export const NO_RECOVERY = BUILT_IN.expect;

export const failureSchema = z.object({
  /** Equal for failures that are reported as one. */
  kind: z.string(),
  check: z.string(),
  weakness: z.string().optional(),
  allowed: z.literal(true).optional(),
  message: z.string(),
  t: z.number(),
  /** Other checks that the same cause broke. */
  also: z.array(z.string()).optional(),
  /** It showed only in a run that went on this long after the heal. */
  waitNs: z.number().optional(),
});

export type Failure = z.output<typeof failureSchema>;

export const failsCampaign = ({ weakness, allowed }: Failure) => weakness === undefined && !allowed;

/** Checks whose messages say no more of the bug than which node has it. */
const BY_NODE: readonly string[] = ["request-valid", BUILT_IN.programRecovers];

const withoutNumbers = (text: string, names: ReadonlySet<string> = new Set()) =>
  text.replace(/[\w-]+(?:[.:]\d+\w*)*/g, (word) => (names.has(word) || /\d/.test(word) ? "_" : word));

/** What a program last printed varies from run to run. Only the name of an error in it tells one bug from another. */
function gistOfProgram({ nodes }: Scenario, message: string): string | undefined {
  const [, what, node, quoted = ""] =
    /^(.*?(?:program|firmware) of (\S+) [^"]*?)(?:, after printing )?(".*")?$/s.exec(message) ?? [];
  if (what === undefined) return undefined;
  const never = nodes.filter(({ name }) => name === node).map(guestOf)[0]?.never;
  const telling =
    what.endsWith(" printed ") && never
      ? new RegExp(never)
      : /\w+Sanitizer: [\w-]+|\w+(Error|Exception)\b|runtime error: \w+|(?<=== )[A-Z]\w+ \w+/;
  return `${what} ${withoutNumbers(telling.exec(quoted.slice(1, -1))?.[0] ?? "")}`;
}

/** A known failure goes by its cause. Any other goes by its message, less the names and numbers in it. */
export function kindOf(scenario: Scenario, { check, weakness, allowed, message }: Omit<Failure, "kind" | "t">): string {
  if (weakness !== undefined || allowed || check === HANG) return `${check} ${weakness ?? ""}`;
  const names = new Set([...scenario.nodes.map(({ name }) => name), ...Object.keys(scenario.media)]);
  if (BY_NODE.includes(check)) return `${check}: ${message.replace(/^the (program|firmware) of /, "").split(" ")[0]}`;
  const isOfProgram = check === BUILT_IN.programExit || check === BUILT_IN.programOutput;
  const gist =
    (isOfProgram && gistOfProgram(scenario, message)) || withoutNumbers(message, names).replace(/[[{].*/s, "");
  return `${check}: ${gist.slice(0, 200)}`;
}

const DEATHS: readonly string[] = [BUILT_IN.programExit, BUILT_IN.firmwareCrash, BUILT_IN.programRecovers];

const isDeath = ({ check }: Failure) => DEATHS.includes(check);

export const isUnprinted = ({ check, message }: Failure) =>
  check === BUILT_IN.programOutput && /^the (program|firmware) of \S+ never /.test(message);

export const isOmission = (failure: Failure) => failure.check === NO_RECOVERY || isUnprinted(failure);

export const withAlso = (failure: Failure, others: readonly Failure[]): Failure => {
  const checks = [...(failure.also ?? []), ...others.flatMap(({ check, also = [] }) => [check, ...also])];
  const also = [...new Set(checks)].filter((check) => check !== failure.check);
  return also.length > 0 ? { ...failure, also } : failure;
};

/** In a run where a program died or stopped, what was then left undone is no finding of its own. */
export function withoutOmissions(failures: readonly Failure[]): Failure[] {
  const death = failures.find((failure) => failsCampaign(failure) && isDeath(failure));
  const omissions = death ? failures.filter((failure) => failsCampaign(failure) && isOmission(failure)) : [];
  return failures
    .filter((failure) => !omissions.includes(failure))
    .map((failure) => (failure === death ? withAlso(failure, omissions) : failure));
}
