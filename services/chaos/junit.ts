import type { Suite } from "../../shared/text/junit.ts";
import { findingLines } from "./finding-text.ts";
import type { CampaignReport } from "./report.ts";

export function campaignSuite({ network, runs, checks, findings }: CampaignReport): Suite {
  const outcomes = findings.map((finding) => ({ ...finding, fails: !finding.known, lines: findingLines(finding) }));
  return { command: "chaos", network, properties: { runs }, checks, outcomes };
}
