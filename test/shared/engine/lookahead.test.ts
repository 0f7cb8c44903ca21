/** A node that takes its wakes ahead must get exactly the steps that it would have been given one by one. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { loadScenario } from "../../../services/loader/scenarios.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { Run } from "../../../shared/engine/run.ts";
import { answerProblem, MAX_WAKES_AHEAD, wakeAhead } from "../../../shared/kernel/lookahead.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { probeNetwork, send } from "../../support/probes.ts";

/** `steps` lists what the nodes were given, and `trips` counts the times that the wire asked. */
function start(scenario, remote) {
  const nodes = new LocalLink(scenario);
  const seen = { steps: [], trips: 0 };
  const take = (step) => {
    seen.steps.push(`${step.number} ${step.t} ${step.node} ${step.sense} ${step.input.type}`);
    return nodes.step(step);
  };
  const step = async (asked, lookahead) => {
    seen.trips++;
    const reply = take(asked);
    const answer = { ...reply, ahead: lookahead && wakeAhead(asked, reply, lookahead, take) };
    const flaw = answerProblem(answer, asked, lookahead);
    if (flaw) throw new Error(flaw);
    return answer;
  };
  return Object.assign(seen, { run: new Run(scenario, { remote, step }) });
}

/** Gives the number of trips saved. */
async function expectSameSteps(scenario) {
  const [near, far] = [start(scenario, false), start(scenario, true)];
  for (const { run } of [near, far]) await run.advance(scenario.durationNs);
  expect(far.steps).toEqual(near.steps);
  return near.trips - far.trips;
}

function probes(script, medium) {
  const nodes = { a: { type: "probe" }, b: { type: "probe" } };
  return resolveScenario({ network: "probes", nodes, script }, [probeNetwork(medium)]);
}

const watch = (at, node, every, times, toggle) => ({ at, node, do: "watch", args: { every, times, toggle } });

test.each(NETWORKS)("$name takes the same steps through storms of faults", async ({ name }) => {
  const drafts = new Drafts(await loadScenario(name));
  let saved = 0;
  for (const seed of [1, 2, 3]) saved += await expectSameSteps(drafts.scenario(drafts.forSeed(seed)));
  expect(saved).toBeGreaterThan(0);
});

test.each([
  ["a bus", { carrierLatencyNs: 100_000, carrierHoldNs: 1_500_000, nsPerMetre: 1000, taps: { b: { position: 200 } } }],
  ["a line", { kind: "line", delayNs: 300_000 }],
])("on %s, a wake taken ahead senses what it would have sensed", async (_, medium) => {
  // On one coarse grid, so that wakes often fall exactly on an edge or on another event.
  const time = (min, max) => fc.integer({ min, max }).map((ticks) => `${100 * ticks}us`);
  const node = fc.constantFrom("a", "b");
  const toggle = fc.constantFrom(undefined, "addresses", "begin", "carrier");
  const entry = fc.oneof(
    fc.tuple(time(0, 60), node, fc.constantFrom("55", "00ff")).map((args) => send(...args)),
    fc.tuple(time(0, 60), node, time(1, 7), fc.integer({ min: 1, max: 60 }), toggle).map((args) => watch(...args)),
    fc.record({ at: time(0, 60), fault: fc.constant("cut"), medium: fc.constant("wire"), for: time(1, 20) }),
    fc.record({ at: time(0, 60), fault: fc.constant("power-off"), node, for: time(1, 20) }),
  );
  let saved = 0;
  const property = fc.asyncProperty(fc.array(entry, { maxLength: 8 }), async (script) => {
    saved += await expectSameSteps(probes(script, medium));
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(saved).toBeGreaterThan(1000);
});

test("there is no lookahead while another input of the same instant waits", async () => {
  const queued = send("0s", "a", "55", { delay: "1s" });
  const abortBoth = { at: "1ms", node: "a", do: "abort" };
  expect(await expectSameSteps(probes([queued, queued, abortBoth, watch("0s", "a", "2ms", 3)]))).toBe(3);
});

test.each([
  ["addresses", 6],
  ["begin", 6],
  ["carrier", 3],
])("of six wakes that turn listening for %s on and off, %i are taken ahead", async (toggle, saved) => {
  expect(await expectSameSteps(probes([watch("1ms", "a", "1ms", 6, toggle)]))).toBe(saved);
});

test("a node never gets ahead of the time that was asked for", async () => {
  const far = start(probes([watch("0s", "a", "1ms", 100)]), true);
  await far.run.advance(10e6);
  expect(far.steps.at(-1)).toBe("12 10000000 a 0 wake");
  expect(far.trips).toBe(3);
});

test("a run that is told to stop does so where its node is, a bounded number of wakes on", async () => {
  const far = start(probes([watch("1ms", "a", "1ms", 100)]), true);
  await far.run.advance(1e9, () => far.run.now > 0);
  expect(far.run.now).toBe((1 + MAX_WAKES_AHEAD) * 1e6);
  expect(far.steps.at(-1)).toContain(` ${far.run.now} a `);
});

const quiet = (wakeAt) => ({ outputs: [], wakeAt });
const aborting = { outputs: [{ type: "port", port: 0, request: { type: "abort" } }], wakeAt: 25 };

test.each([
  ["before the lookahead", [quiet(19), quiet()], "outside the lookahead"],
  ["after the lookahead", [quiet(31), quiet()], "outside the lookahead"],
  ["that it never asked for", [quiet(), quiet()], "outside the lookahead"],
  ["after stopping a transmitter", [aborting, quiet()], "outside the lookahead"],
  ["earlier than the last", [quiet(25), quiet(24), quiet()], "outside the lookahead"],
  ["and then asks for one in the past", [quiet(25), quiet(24)], "in the past"],
])("an answer is refused if the node took a wake %s", (_, [reply, ...ahead], flaw) => {
  expect(answerProblem({ ...reply, ahead }, { t: 10 }, { fromNs: 20, toNs: 30, sense: 0 })).toContain(flaw);
});

test("an answer is refused if it has wakes and there was no lookahead", () => {
  expect(answerProblem({ ...quiet(25), ahead: [quiet()] }, { t: 10 }, undefined)).toContain("outside the lookahead");
});
