/** What went wrong in a run, and which failures are reported as one. */

import * as z from "zod";
import { BUILT_IN, HANG } from "../../shared/scenario/check-names.ts";
import { guestOf } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

export const CRASH = BUILT_IN.crash;
export { HANG };

/** The check that fails when the healed network does not answer the probe. */
export const PROBE_FAILED = BUILT_IN.expect;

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
  /** Set if the failure showed only in a longer run, which went on for this long after the heal. */
  waitNs: z.number().optional(),
});

export type Failure = z.output<typeof failureSchema>;

export const failsCampaign = ({ weakness, allowed }: Failure) => weakness === undefined && !allowed;

/** The failures of these checks are grouped by node alone, since their messages say nothing else about the bug. */
const BY_NODE: readonly string[] = ["request-valid", BUILT_IN.programRecovers];

const withoutNumbers = (text: string, names: ReadonlySet<string> = new Set()) =>
  text.replace(/[\w-]+(?:[.:]\d+\w*)*/g, (word) => (names.has(word) || /\d/.test(word) ? "_" : word));

/**
 * The part of a message about a guest that tells one bug from another. What the guest last printed varies from run to
 * run, so only the name of an error in it, or the match of `never`, is kept.
 */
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

/**
 * A known failure's kind is its check and weakness. Any other's is its check and message, without names and numbers.
 */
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

export const isOmission = (failure: Failure) => failure.check === PROBE_FAILED || isUnprinted(failure);

export const withAlso = (failure: Failure, others: readonly Failure[]): Failure => {
  const checks = [...(failure.also ?? []), ...others.flatMap(({ check, also = [] }) => [check, ...also])];
  const also = [...new Set(checks)].filter((check) => check !== failure.check);
  return also.length > 0 ? { ...failure, also } : failure;
};

/** If a program died or stopped, the failures for what it then did not do are listed under that failure's `also`. */
export function withoutOmissions(failures: readonly Failure[]): Failure[] {
  const death = failures.find((failure) => failsCampaign(failure) && isDeath(failure));
  const omissions = death ? failures.filter((failure) => failsCampaign(failure) && isOmission(failure)) : [];
  return failures
    .filter((failure) => !omissions.includes(failure))
    .map((failure) => (failure === death ? withAlso(failure, omissions) : failure));
}
