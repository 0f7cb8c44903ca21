import { expect, test } from "vitest";
import { defineNetwork, defineNode, Simulation, z } from "../../../services/library/index.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { Run } from "../../../shared/engine/run.ts";
import { choice } from "../../../shared/fields/fields.ts";
import { InputError, UnreachableError } from "../../../shared/kernel/errors.ts";
import { asReply, fromReply } from "../../../shared/lab/control.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { scalarValue } from "../../../shared/scenario/document.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { withDuration, writeScenario } from "../../../shared/scenario/scenario.ts";
import { verdictText } from "../../../shared/text/verdict.ts";
import { simulate } from "../../support/simulate.ts";

const SECOND = 1e9;
const load = (written) => resolveScenario(written, NETWORKS);
const order = { node: "master", do: "order", args: { node: 5, command: 3 } };
const DCM = { network: "dcm", duration: "2s", nodes: { master: {}, slave: { address: 5 } } };
const FAILING = { ...DCM, script: [{ at: "100ms", ...order, expect: { error: "unheard of" } }] };
const WITH_PORT = { ...DCM, nodes: { ...DCM.nodes, master: { tcp: { listen: 0 } } } };

test("a verdict names the checks that ran", () => {
  const { summary } = simulate({ ...FAILING, bounds: { orders: { min: 1 } } });
  const own = NETWORKS.find(({ name }) => name === "dcm").checks.map(({ name }) => name);
  const ran = [...own, "expect", "bounds"];
  const judged = { ...Object.fromEntries(own.map((name) => [name, expect.any(Number)])), expect: 1, bounds: 1 };
  expect(summary.checks).toEqual({ ran, skipped: [], judged });
});

test("beside a real program only the wire's checks run, and a port that nothing reached fails", () => {
  const { summary } = simulate(WITH_PORT);
  expect(summary).toMatchObject({ ok: false, violations: [{ check: "port-reached" }] });
  expect(summary.checks.ran).toEqual(["speaks-when-asked", "port-reached"]);
  expect(summary.checks.skipped).toContainEqual({ name: "runs-once", reason: expect.stringContaining("master") });
});

test("a restart keeps the violations so far, and that a port was reached", () => {
  const scenario = load({ ...WITH_PORT, script: FAILING.script });
  const first = new Run(scenario, new LocalLink(scenario));
  first.advanceNow(SECOND);
  first.fromPeer("master", { connected: true });
  first.advanceNow(SECOND);
  const second = new Run(scenario, new LocalLink(scenario), [], { checkpoint: first.checkpoint, disks: first.disks });
  second.advanceNow(2 * SECOND);
  second.finish();
  expect(second.tally.verdict(second)).toMatchObject({ ok: false, violationCount: 1, violations: [] });
});

test("no text says that every check held unless every check ran", () => {
  const last = (checks) => verdictText({ ok: true, violations: [], violationCount: 0, ended: true, checks }).at(-1);
  expect(last({ ran: ["a"], skipped: [] })).toBe("Every check held.");
  expect(last({ ran: ["a"], skipped: [{ name: "b", reason: "" }] })).toBe("The checks that ran held.");
  expect(last({ ran: [], skipped: [] })).toBe("Nothing was checked.");
});

test("bounds are said to be skipped in a run that is cut short", () => {
  const { summary } = simulate(withDuration(load({ ...DCM, bounds: { orders: { min: 1 } } }), SECOND));
  expect(summary).toMatchObject({
    ok: true,
    checks: { skipped: [{ name: "bounds", reason: "the run was cut short" }] },
  });
});

test.each([
  ["tieline", ["damagedBlockShare", "charactersPerSecond"]],
  ["dcm", ["ordersPerSecond", "busLoad"]],
  ["aesl", ["pollsPerMinute", "longestWaitSeconds", "p95WaitSeconds", "busLoad"]],
  ["colan", ["throughput", "meanDelayMs", "longestDelayMs", "p95DelayMs", "fairness", "utilisation"]],
  ["spn1", ["longestOperationSeconds", "p95OperationSeconds"]],
])("on %s, a measure of nothing is null and a bound on it fails", (network, names) => {
  const bounds = Object.fromEntries(names.map((name) => [name, { max: 1 }]));
  const { metrics, violations } = simulate({ network, duration: "0s", bounds });
  expect(names.map((name) => metrics[name])).toEqual(names.map(() => null));
  expect(violations.map(({ message }) => message.split(" has no value")[0])).toEqual(names);
});

test("a simulation keeps its violations when onEvent takes the events", () => {
  const bench = new Simulation(load(FAILING), { onEvent() {} });
  bench.advance("1s");
  expect(bench.violations).toMatchObject([{ check: "expect" }]);
});

test("only an open-ended repeat leaves out the last instant, and only of a run that knew it", () => {
  const repeating = (end) => load({ ...DCM, script: [{ at: "0s", every: "1s", ...end, ...order }] });
  const given = (scenario) => simulate(writeScenario(scenario)).results.length;
  expect([{}, { times: 3 }, { until: "2s" }].map(repeating).map(given)).toEqual([2, 3, 3]);
  const stopped = withDuration(repeating({}), SECOND);
  expect([stopped, { ...stopped, plannedEnd: true }].map(given)).toEqual([2, 1]);
});

function violationsOf(expected, actual) {
  const box = defineNode({
    summary: "",
    settings: z.object({ mode: choice(["realTime", "off"]).default("off") }),
    commands: { go: { summary: "", args: z.object({}) } },
    machines: [],
    boot: () => ({ commands: { go: (_, reply) => reply.ok({ it: actual }) } }),
  });
  const network = defineNetwork({
    name: "case",
    nodeTypes: { box },
    standardNodes: () => ({ box: {} }),
    media: () => ({}),
  });
  const script = [{ at: "0s", node: "box", do: "go", expect: { value: { it: expected } } }];
  return simulate({ network: "case", script }, [network]).violations.map(({ message }) => message);
}

test.each([
  ["yes", true, false],
  ["OFF", false, true],
  ["1BH", 27, 28],
  ["01:7F", "017f", "017e"],
  ["0.5 s", "500ms", "5s"],
  ["1ms", 1e6, 1],
  ["REALTIME", "realTime", "off"],
  ["Box", "box", "BOX"],
  ["Hello", "Hello", "hello"],
])("an expected %j is read as a setting would be", (expected, same, other) => {
  expect([violationsOf(expected, same).length, violationsOf(expected, other).length]).toEqual([0, 1]);
});

test.each([
  ["00", 0, 1],
  ["01", 1, 0],
  ["0009", 9, 0],
  ["0A", 10, 0],
  ["ff", 255, 0],
  ["1D", 29, 1],
  ["0x00", 0, 1],
  ["1e3", 1000, 0x1e3],
  ["00", "00", "0000"],
  ["10", "10", "0a"],
  ["0010", "0010", "10"],
  ["1e03", "1e03", "1000"],
  ["0x00", "00", "0000"],
])("an unquoted %s is matched by the result %j, and not by %j", (written, same, other) => {
  const expected = scalarValue(written, true);
  expect([violationsOf(expected, same).length, violationsOf(expected, other).length]).toEqual([0, 1]);
});

test("an expected number that a setting would refuse says why", () => {
  expect(violationsOf("033", 33)[0]).toContain("033 is ambiguous");
});

test("a run can be stopped while no node has anything to do", async () => {
  const script = [{ at: "1s", every: "1ms", fault: "heal" }];
  const scenario = load({ network: "dcm", duration: "100d", nodes: { slave: { address: 5 } }, script });
  const stop = new AbortController();
  const observer = { event: ({ t }) => t > 2 * SECOND && stop.abort() };
  expect((await runToEnd(scenario, { signal: stop.signal, observers: [observer] })).durationNs).toBeLessThan(
    60 * SECOND,
  );
});

test("a lab's answer keeps bad input, an absent service and a bug apart", async () => {
  const kindOf = (error) =>
    asReply(Promise.reject(error))
      .then(fromReply)
      .catch(({ constructor: kind }) => kind);
  const kinds = [InputError, UnreachableError, Error];
  expect(await Promise.all(kinds.map((Kind) => kindOf(new Kind("x"))))).toEqual(kinds);
});
