/** Campaigns must reach the parts of each protocol that only a deliberate workload leads to. */
import { expect, test } from "vitest";
import { inlinePool, runCampaign } from "../../services/chaos/campaign.ts";
import { NETWORKS } from "../../services/networks/index.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";

const station = (address) => [`station-${address}`, { type: "station", address }];

test.each([
  {
    network: "dcm",
    seeds: 60,
    reaches: { "sdlc-master": ["order overdue", "slaveBusy"] },
  },
  {
    network: "tieline",
    seeds: 80,
    reaches: {
      uwd: ["notAskedToInitiate", "multiplexerUnknown", "running: call"],
      "uwd-line": ["portUnavailable", "outputOverflows", "block [inputOverflows]"],
    },
  },
  {
    network: "aesl",
    seeds: 6,
    nodes: { master: { stations: [1, 2, 3] }, ...Object.fromEntries([1, 2, 3].map(station)) },
    reaches: { "polling-job": ["serving.uploading", "serving.deletingSegment"] },
  },
])("a campaign on $network reaches $reaches, and finds nothing unknown", async ({ seeds, reaches, ...written }) => {
  const scenario = resolveScenario(written, NETWORKS);
  const pool = inlinePool(scenario);
  const unshrunk = { ...pool, shrink: (job) => pool.shrink({ ...job, runs: 0 }) };
  const { coverage, findings } = await runCampaign(scenario, { seeds, pool: unshrunk });
  expect(findings.filter(({ failure }) => !failure.weakness)).toEqual([]);
  for (const [name, parts] of Object.entries(reaches)) {
    const { started, transitions } = coverage.find(({ machine }) => machine === name);
    expect(started).toBe(true);
    expect(transitions.unreached.filter((transition) => parts.some((part) => transition.includes(part)))).toEqual([]);
  }
});
