/** A campaign, given no script, must catch the bugs planted in each network. */
import { describe, expect, test } from "vitest";
import { inlinePool, runCampaign } from "../../services/chaos/campaign.ts";
import { NETWORKS } from "../../services/networks/index.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { simulate } from "../support/simulate.ts";

const MOST_SEEDS = 500;

/** The standard nodes, but for a small laboratory whose archiving rounds fit in a run. */
const NODES = {
  aesl: {
    master: { type: "master", stations: [1, 2], archiveInterval: "8s", commandTimeout: "4s" },
    "station-1": { type: "station", address: 1 },
    "station-2": { type: "station", address: 2 },
  },
};

const planted = await Promise.all(
  NETWORKS.map(async ({ name }) => ({ name, bugs: (await import(`../services/networks/${name}/planted.ts`)).PLANTED })),
);

describe.each(planted)("$name", ({ name, bugs }) => {
  test("has at least two planted bugs", () => {
    expect(bugs.length).toBeGreaterThanOrEqual(2);
  });

  test.each(bugs)("a campaign catches: $bug", async ({ network, check, options, campaignNodes = NODES[name] }) => {
    const scenario = resolveScenario({ network: name, options, nodes: campaignNodes }, [network]);
    const isIt = (failure) => failure.check === check && !failure.weakness;
    const pool = inlinePool(scenario);
    const caught = new AbortController();
    const { findings, runs } = await runCampaign(scenario, {
      seeds: MOST_SEEDS,
      // Shrinking has tests of its own, and would cost more than the search.
      pool: { ...pool, shrink: (job) => pool.shrink({ ...job, runs: isIt(job.failure) ? 2 : 0 }) },
      stop: caught.signal,
      onProgress: (_, failures) => failures.some(isIt) && caught.abort(),
    });
    const showsIt = ({ failure }) => isIt(failure) || failure.also?.includes(check);
    const { document } = findings.find(showsIt) ?? expect.fail(`not caught in ${runs} seeds`);
    const unknown = expect.objectContaining({ check, known: false });
    expect(simulate(document, [network]).violations).toContainEqual(unknown);
    expect(simulate(document).violations).not.toContainEqual(unknown);
  });
});
