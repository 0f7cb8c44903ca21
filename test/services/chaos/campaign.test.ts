import { expect, test } from "vitest";
import { inlinePool, runCampaign } from "../../../services/chaos/campaign.ts";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { loadScenario } from "../../../services/loader/scenarios.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { faultsOf } from "../../../shared/faults/catalog.ts";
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

/** A full-duplex line has no driver to turn round, and a synchronous one no stray characters. */
const MEANINGLESS = {
  tieline: ["echo", "release", "stray"],
  dcm: ["stray"],
  aesl: ["stray"],
  spn1: ["echo", "release"],
};

test.each(NETWORKS)(
  "$name: every seed is a valid scenario, and the seeds use every fault that has a meaning, but not all at once",
  (network) => {
    const drafts = new Drafts(scenarioOf(network));
    const kindsBySeed = Array.from({ length: 60 }, (_, seed) => {
      const { script } = drafts.scenario(drafts.forSeed(seed));
      return new Set(script.flatMap(({ action }) => action.fault ?? []));
    });
    const meaningful = faultsOf(network)
      .map(({ name }) => name)
      .filter((kind) => !MEANINGLESS[network.name]?.includes(kind));
    expect([...new Set(kindsBySeed.flatMap((kinds) => [...kinds]))].sort()).toEqual(meaningful.sort());
    expect(kindsBySeed.every((kinds) => kinds.has("heal"))).toBe(true);
    expect(kindsBySeed.some((kinds) => kinds.size === 2)).toBe(true);
  },
);

test("finds COLAN's duplicated mail and shrinks it to two nodes and three entries at most", async () => {
  const { runs, findings, coverage } = await runCampaign(await loadScenario("colan"), { seeds: 25 });
  const {
    document,
    evidence: { frames },
  } = findings.find(({ failure }) => failure.weakness === "lost-ack");
  expect(runs).toBe(25);
  expect(findings.filter(({ failure }) => !failure.weakness)).toEqual([]);
  expect(document.script.length).toBeLessThanOrEqual(3);
  expect(Object.keys(document.nodes)).toHaveLength(2);
  expect(simulate(document).violations).toContainEqual(expect.objectContaining({ weakness: "lost-ack" }));
  // The evidence shows the packet twice, and the spoilt ACK, unless that is so late that it has yet to be sent.
  const isLate = document.script.some(({ fault }) => fault === "delay" || fault === "batch");
  expect(frames.filter(({ medium, summary }) => medium === "bus" && summary.includes("mail"))).toHaveLength(2);
  expect(frames.filter(({ summary, fate }) => summary === "ACK" && fate.length > 0)).toHaveLength(isLate ? 0 : 1);

  const of = (machine) => coverage.find((entry) => entry.machine === machine);
  expect(of("colan-mac-improved").started).toBe(false);
  expect(of("colan-llc").states).toEqual({ total: 4, unreached: [] });
  expect(of("colan-llc").transitions.unreached).toEqual(["packetDone: always [hasPacket] -> transmitting"]);
});

test("reports in how many runs each check had something to judge", async () => {
  const silent = { name: "silent", summary: "", start: () => ({ event() {} }) };
  const network = { ...colan, checks: [...colan.checks, silent] };
  const workload = () => [{ at: "0s", node: "node-1", do: "mail", args: { to: 2, text: "Hi" } }];
  const scenario = scenarioOf({ ...network, exercise: { ...colan.exercise, workload } });
  const { judged } = await runCampaign(scenario, { seeds: 3 });
  const runs = Object.fromEntries(judged.map((entry) => [entry.check, entry.runs]));
  expect(runs).toMatchObject({ "delivered-once": 3, "print-order": 0, "status-exact": 0, silent: null });
});

test("the order in which results come back changes nothing", async () => {
  const scenario = scenarioOf(colan);
  const pool = inlinePool(scenario);
  const held = [];
  const backwards = {
    ...pool,
    capacity: 12,
    runSeed: (seed) =>
      new Promise((resolve) => {
        if (held.push(() => resolve(pool.runSeed(seed))) === 12) for (const release of held.reverse()) release();
      }),
  };
  expect(await runCampaign(scenario, { seeds: 12, pool: backwards })).toEqual(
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
  const { runs, findings } = await runCampaign(scenario, { seeds: 1000, pool: inlinePool(scenario, 200) });
  expect(runs).toBeLessThan(1000);
  expect(findings).toMatchObject([
    { count: 3, failure: { check: "hang", message: expect.stringContaining("node b") } },
  ]);
});
