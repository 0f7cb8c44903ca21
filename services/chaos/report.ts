/** A campaign's verdict, as `--json` prints it. */
import { VERSION } from "../../shared/kernel/version.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Campaign } from "./campaign.ts";
import { campaignChecks } from "./checks.ts";
import { failsCampaign } from "./failure.ts";
import type { CampaignFolder } from "./folder.ts";

export type CampaignReport = Awaited<ReturnType<typeof reportOn>>;

/** Makes the report, and writes it and each finding's files in the folder. */
export async function reportOn(scenario: Scenario, campaign: Campaign, seeds: number, folder: CampaignFolder) {
  const { runs, coverage, judged } = campaign;
  const findings = [];
  for (const finding of campaign.findings) findings.push(await folder.describe(finding));
  const report = {
    version: VERSION,
    network: scenario.network.name,
    firstSeed: scenario.seed,
    seeds,
    runs,
    ok: runs > 0 && !campaign.findings.some(({ failure }) => failsCampaign(failure)),
    checks: campaignChecks(scenario, campaign),
    findings,
    coverage,
    judged,
  };
  folder.summarise(report);
  return report;
}
