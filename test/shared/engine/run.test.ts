import { expect, test } from "vitest";
import { probeNetwork, runProbes, send } from "../../support/probes.ts";
import { simulate } from "../../support/simulate.ts";

test("adding a node disturbs no other's random draws, and another seed does", () => {
  const draw = (options) => runProbes([{ at: "0s", node: "b", do: "draw" }], options).results[0].value;
  expect(draw({ nodes: { b: {} } })).toBe(draw({ nodes: { a: {}, b: {}, c: {} } }));
  expect(draw({ seed: 2 })).not.toBe(draw({ seed: 1 }));
});

test("a command that outlasts the run still gets its one result", () => {
  const run = runProbes([{ at: "0s", node: "a", do: "wait", args: { for: "1h" } }]);
  expect(run.results).toEqual([
    { t: 1e9, type: "result", node: "a", do: "wait", ok: false, error: "the run ended first" },
  ]);
});

test.each([
  [{ times: 3 }, [1, 3, 5]],
  [{ until: "7ms" }, [1, 3, 5, 7]],
])("an entry repeats until %o", (limit, starts) => {
  const run = runProbes([{ ...send("1ms", "a", "01"), every: "2ms", ...limit }]);
  expect(run.frames.map((frame) => frame.start / 1e6)).toEqual(starts);
});

test.each([
  [{ value: { carrier: false } }, undefined],
  [{ value: { carrier: true } }, /was expected/],
  [{ ok: false }, /expected to fail/],
])("the expectation %j is held against the result", (expectation, complaint) => {
  const { summary, violations } = runProbes([{ at: "0s", node: "a", do: "sense", expect: expectation }]);
  expect(summary.ok).toBe(!complaint);
  expect(violations.map(({ message }) => message)).toEqual(complaint ? [expect.stringMatching(complaint)] : []);
});

test("a metric outside its bounds fails the run", () => {
  const { violations } = simulate({ network: "probes", bounds: { droppedFrames: { min: 1 } } }, [probeNetwork()]);
  expect(violations).toMatchObject([
    { check: "bounds", known: false, message: "droppedFrames is 0, below its minimum of 1" },
  ]);
});

test("a node's own bug ends the run, naming the node and the time", () => {
  expect(() => runProbes([{ at: "5ms", node: "b", do: "crash" }])).toThrow("node b crashed at 0:00:00.005: as asked");
});
