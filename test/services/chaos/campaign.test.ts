import { expect, test } from "vitest";
import { crewOfThisThread, runCampaign } from "../../../services/chaos/campaign.ts";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { NETWORKS } from "../../../services/networks.ts";
import { loadScenario } from "../../../services/scenarios.ts";
import { FAULTS } from "../../../shared/scenario/faults.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { probeNetwork, send } from "../../support/probes.ts";
import { simulate, withTamperedNode } from "../../support/simulate.ts";

const colan = NETWORKS.find(({ name }) => name === "colan");
const scenarioOf = (network, written = {}) => resolveScenario({ network: network.name, ...written }, [network]);

/** Bare transceivers, with no exercise, that do something wrong after they have lost power. */
function misbehaving(misbehave) {
  const network = withTamperedNode(probeNetwork(), "probe", (env) => {
    if (env.now() > 0 && env.name === "b") misbehave(env);
    return {};
  });
  return scenarioOf(network, { script: [send("0.1s", "a", "01 02"), send("0.5s", "c", "03")] });
}

test.each(NETWORKS)(
  "$name: every seed is a valid scenario, and the seeds use every kind of fault but not all at once",
  (network) => {
    const drafts = new Drafts(scenarioOf(network));
    const kindsBySeed = Array.from({ length: 60 }, (_, seed) => {
      const { script } = drafts.scenario(drafts.forSeed(seed));
      return new Set(script.flatMap(({ action }) => action.fault ?? []));
    });
    expect([...new Set(kindsBySeed.flatMap((kinds) => [...kinds]))].sort()).toEqual(Object.keys(FAULTS).sort());
    expect(kindsBySeed.every((kinds) => kinds.has("heal"))).toBe(true);
    expect(kindsBySeed.some((kinds) => kinds.size === 2)).toBe(true);
  },
);

test("finds COLAN's duplicated mail and shrinks it to two nodes and three entries at most", async () => {
  const { runs, findings, coverage } = await runCampaign(await loadScenario("colan"), { seeds: 25 });
  const { document, frames } = findings.find(({ failure }) => failure.weakness === "lost-ack");
  expect(runs).toBe(25);
  expect(findings.filter(({ failure }) => !failure.weakness)).toEqual([]);
  expect(document.script.length).toBeLessThanOrEqual(3);
  expect(Object.keys(document.nodes)).toHaveLength(2);
  expect(simulate(document).violations).toContainEqual(expect.objectContaining({ weakness: "lost-ack" }));
  expect(frames.filter(({ summary, fate }) => summary === "ACK" && fate.length > 0)).toHaveLength(1);

  const of = (machine) => coverage.find((entry) => entry.machine === machine);
  expect(of("colan-mac-improved").started).toBe(false);
  expect(of("colan-llc").states).toEqual({ total: 4, unreached: [] });
  expect(of("colan-llc").transitions.unreached).toEqual(["packetDone: always [hasPacket] -> transmitting"]);
});

test("the order in which results come back changes nothing", async () => {
  const scenario = scenarioOf(colan);
  const crew = crewOfThisThread(scenario);
  const held = [];
  const backwards = {
    ...crew,
    capacity: 12,
    runSeed: (seed) =>
      new Promise((resolve) => {
        if (held.push(() => resolve(crew.runSeed(seed))) === 12) for (const release of held.reverse()) release();
      }),
  };
  expect(await runCampaign(scenario, { seeds: 12, crew: backwards })).toEqual(
    await runCampaign(scenario, { seeds: 12 }),
  );
});

test("a network that does not recover fails its probe, which shrinking leaves in place", async () => {
  const deafAfterRestart = withTamperedNode(colan, "node", (env) => {
    if (env.now() > 0) env.after(0, () => env.port("bus").listen({ addresses: [] }));
    return {};
  });
  const exercise = { ...colan.exercise, workload: () => [] };
  const { findings } = await runCampaign(scenarioOf({ ...deafAfterRestart, exercise, checks: [] }), { seeds: 10 });
  const [{ failure, document }] = findings;
  expect(failure.check).toBe("expect");
  expect(document.script.filter((entry) => entry.fault).map(({ fault }) => fault)).toEqual(["power-off", "heal"]);
  expect(simulate(document).violations).toEqual([]);
});

test("a drop that is still waiting at the heal does not fail the probe", async () => {
  const script = [{ at: "0s", fault: "drop", medium: "bus", from: "node-1", count: 1000 }];
  const exercise = { ...colan.exercise, workload: () => script };
  const { findings } = await runCampaign(scenarioOf({ ...colan, exercise }), { seeds: 3 });
  expect(findings.filter(({ failure }) => !failure.weakness)).toEqual([]);
  for (const { document } of findings) expect(simulate(document).summary.ok).toBe(true);
});

test("a crash is a finding, shrunk like any other", async () => {
  const scenario = misbehaving(() => {
    throw new Error("out of cheese");
  });
  const { findings } = await runCampaign(scenario, { seeds: 30 });
  expect(findings).toMatchObject([{ failure: { check: "crash", weakness: undefined } }]);
  expect(findings[0].count).toBeGreaterThan(1);
  expect(findings[0].document).toMatchObject({ nodes: { b: {} }, script: [{ fault: "power-off", node: "b" }] });
  expect(() => simulate(findings[0].document, [scenario.network])).toThrow("out of cheese");
});

test("an endless loop is a finding, and a few of them end the campaign", async () => {
  const scenario = misbehaving(() => {
    for (;;);
  });
  const { runs, findings } = await runCampaign(scenario, { seeds: 1000, crew: crewOfThisThread(scenario, 200) });
  expect(runs).toBeLessThan(1000);
  expect(findings).toMatchObject([
    { count: 3, failure: { check: "hang", message: expect.stringContaining("node b") } },
  ]);
});
