/** A finding's HTML report. */
import type { ViolationEvent } from "../../shared/kernel/trace.ts";
import type { RecordReader } from "../../shared/record/reader.ts";
import { reportPage } from "../../shared/report/html.ts";
import type { Rerun, Synopsis } from "../../shared/report/model.ts";
import type { Moment } from "../../shared/report/moments.ts";
import { reportOf } from "../../shared/report/report.ts";
import { rerunOf, runCommand } from "../../shared/report/rerun.ts";
import { outcomeOf, setupOf } from "../../shared/report/synopsis.ts";
import { BUILT_IN } from "../../shared/scenario/check-names.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Finding } from "./campaign.ts";
import { type Mappings, preempted } from "./drafts.ts";
import { failsCampaign } from "./failure.ts";

interface Subject {
  readonly finding: Finding;
  /** The shrunk scenario, named as the finding's files are. */
  readonly scenario: Scenario;
  /** The name of the scenario that the campaign was given. */
  readonly foundIn: string;
  readonly timeline: readonly Moment[];
  readonly record: RecordReader | undefined;
}

const UNRECORDED = {
  checks: { ran: [], skipped: [] },
  verdict: { ok: true, violations: [], violationCount: 0, ended: false },
};

function rerunOfFinding({ finding, scenario }: Subject): Rerun {
  const rerun = rerunOf(`${scenario.name}.yaml`, finding.document, scenario.origin);
  if (finding.failure.check !== BUILT_IN.determinism) return rerun;
  const run = runCommand(rerun.file);
  return { ...rerun, commands: [`${run} --out first`, `${run} --out second`, "multidrop diff first second"] };
}

/**
 * Adds the finding's violation to a verdict that lacks it. The record of one run cannot show a failure of determinism,
 * and a run that crashed or hung has no verdict.
 */
function including(verdict: Synopsis["verdict"], violation: ViolationEvent): Synopsis["verdict"] {
  const { ok, violations, violationCount } = verdict;
  if (violations.some(({ check }) => check === violation.check)) return verdict;
  const all = [...violations, violation];
  return { ...verdict, ok: ok && violation.known, violations: all, violationCount: violationCount + 1 };
}

export function findingPage(subject: Subject): string {
  const { finding, scenario, foundIn, timeline, record } = subject;
  const { t, check, message, weakness, allowed, also = [] } = finding.failure;
  const known = !failsCampaign(finding.failure);
  const violation: ViolationEvent = { t, type: "violation", check, message, known, weakness, allowed };
  const outcome = record ? outcomeOf(record, scenario) : UNRECORDED;
  const synopsis: Synopsis = {
    ...setupOf(scenario),
    ...outcome,
    verdict: including(outcome.verdict, violation),
    story: { violation, moments: timeline },
    finding: { foundIn, runs: finding.count, also, preempt: preempted((finding.document.nodes ?? {}) as Mappings) },
    rerun: rerunOfFinding(subject),
  };
  if (!record) return reportPage(synopsis);
  const excerpt = { record, scenario, media: Object.keys(scenario.media), fromNs: 0, toNs: record.endNs };
  return reportPage(reportOf(excerpt, synopsis));
}
