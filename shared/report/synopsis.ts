/** What a report says of its run as a whole: the verdict, the story of what went wrong, and how to run it again. */
import { type CheckList, checkList } from "../engine/check-plan.ts";
import { type StoredSummary, Tally } from "../engine/summary.ts";
import { InputError } from "../kernel/errors.ts";
import type { ViolationEvent } from "../kernel/trace.ts";
import type { RecordReader } from "../record/reader.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { guestOf, hasGuests } from "../scenario/guests.ts";
import { type Scenario, writeScenario } from "../scenario/scenario.ts";
import { shellWord } from "../text/shell-word.ts";
import type { Excerpt } from "./excerpt.ts";
import type { GuestOutline, Rerun, Synopsis } from "./model.ts";
import { outlineOf } from "./outline.ts";
import { rerunOf } from "./rerun.ts";
import { type Play, storyOf } from "./story.ts";

/** Release 0.1.0 did not list its checks. It ran none of a network's beside a real program, and watched no port. */
function checksIn(summary: StoredSummary | undefined, scenario: Scenario): CheckList {
  if (!summary) return checkList(scenario, "the record was cut off");
  if (summary.checks) return summary.checks;
  const { ran, skipped } = checkList(scenario, summary.ended ? undefined : "the run has not ended");
  if (!scenario.nodes.some(({ peer }) => peer)) return { ran, skipped };
  const didRun = (name: string) => name === BUILT_IN.expect || name === BUILT_IN.bounds;
  const reason = `version ${summary.version} did not run it beside a real program`;
  const others = ran.filter((name) => !didRun(name)).map((name) => ({ name, reason }));
  return { ran: ran.filter(didRun), skipped: [...skipped, ...others] };
}

function guestsOf({ nodes }: Scenario): GuestOutline[] {
  return nodes.flatMap((node) => {
    const guest = guestOf(node);
    if (!guest) return [];
    const { prints, never, recovers } = guest;
    const command = node.exec?.command.map((word) => (/^\{\w+\}$/.test(word) ? word : shellWord(word))).join(" ");
    return { node: node.name, command, prints, never, recovers };
  });
}

/** The part of a synopsis that needs no record. */
export const setupOf = (scenario: Scenario): Pick<Synopsis, "outline" | "seed" | "guests"> => ({
  outline: { ...outlineOf(scenario), charts: [] },
  seed: scenario.seed,
  guests: guestsOf(scenario),
});

function cutOffVerdict(record: RecordReader, scenario: Scenario): Synopsis["verdict"] {
  const tally = new Tally(scenario);
  for (const event of record.trace()) if (event.type === "violation") tally.event(event);
  const { ok, violations, violationCount, ended } = tally.verdict({ scenario, now: record.endNs, ended: false });
  return { ok, violations, violationCount, ended, cutOff: true };
}

/** The part that a finding shares with any other record. */
export function outcomeOf(record: RecordReader, scenario: Scenario) {
  const { summary } = record;
  const checks = checksIn(summary, scenario);
  if (!summary) return { checks, verdict: cutOffVerdict(record, scenario) };
  const { digest, version, firstLine, ok, violations, violationCount, ended, abandoned, warnings } = summary;
  return {
    checks,
    digest,
    version,
    firstLine,
    verdict: { ok, violations, violationCount, ended, abandoned, warnings },
  };
}

/** Only a guest can add to a story after its violation, by a crash report. */
export const eventsAround =
  (record: RecordReader, scenario: Scenario, { t }: Pick<ViolationEvent, "t">): Play =>
  (onEvent) => {
    const lastNs = hasGuests(scenario) ? Infinity : t;
    for (const event of record.trace()) {
      if (event.t > lastNs) break;
      onEvent(event);
    }
  };

/** The journal's `program` entries do not count, since running the guest again repeats them. */
function hadOutsideInput(record: RecordReader): boolean {
  try {
    for (const { type } of record.journal()) if (type !== "program") return true;
    return false;
  } catch (error) {
    // A report is worth having even of a record whose journal is damaged.
    if (error instanceof InputError) return true;
    throw error;
  }
}

function rerunOfRecord(record: RecordReader, scenario: Scenario): Rerun {
  // Under the scenario's own name, it could be saved over its origin.
  const file = `${scenario.name.replace(/[^\w-]+|^-/g, "_")}-again.yaml`;
  const rerun = rerunOf(file, writeScenario(scenario), scenario.origin);
  if (!hadOutsideInput(record)) return rerun;
  const module = scenario.module === undefined ? "" : " --module MODULE";
  return { ...rerun, needsRecord: true, commands: [`multidrop replay RECORD${module}`] };
}

export function synopsisOf({ record, scenario, fromNs, toNs }: Excerpt): Synopsis {
  const outcome = outcomeOf(record, scenario);
  const { ok, violations } = outcome.verdict;
  // The story of a known weakness must not stand for a failure that lies outside the window.
  const violation = violations.find(({ t, known }) => t >= fromNs && t <= toNs && (ok || !known));
  return {
    ...setupOf(scenario),
    ...outcome,
    story: violation && { violation, moments: storyOf(scenario, eventsAround(record, scenario, violation), violation) },
    rerun: rerunOfRecord(record, scenario),
  };
}
