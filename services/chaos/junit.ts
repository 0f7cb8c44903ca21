import type { Suite } from "../../shared/text/junit.ts";
import { findingLines } from "./finding-text.ts";
import type { CampaignReport } from "./report.ts";

export function campaignSuite({ network, runs, checks, findings }: CampaignReport): Suite {
  const outcomes = findings.flatMap((finding) => {
    const outcome = { ...finding, fails: !finding.known, lines: findingLines(finding) };
    const effect = `it failed after ${finding.check}, from the same cause`;
    const { also = [] } = finding;
    return [outcome, ...also.map((check) => ({ ...outcome, check, message: effect, lines: [effect] }))];
  });
  return { command: "chaos", network, properties: { runs }, checks, outcomes };
}
