/** What happens to a frame after its last bit has left the sender, and before it has reached a receiver. */
import { expect, test } from "vitest";
import { runProbes, send } from "../../support/probes.ts";

/** Five nanoseconds a metre put `c` half a millisecond from `a`, which is half a character. */
const FAR = { taps: { b: { position: 100_000 }, c: { position: 100_000 } } };

test("a late collision garbles a frame that its sender had finished, and the intact one is never delivered", () => {
  expect(runProbes([send("0s", "a", "ffff")], FAR).heard("c")).toEqual(["ffff"]);
  const run = runProbes([send("0s", "a", "ffff"), send("2.1ms", "b", "00")], FAR);
  expect(run.notes("heard", "c")).toMatchObject([{ t: 3.1e6, bytes: expect.stringMatching(/^ff1f/) }]);
});

test.each([
  ["is off when it arrives", "1ms"],
  ["is off and on again before it arrives", "100us"],
])("a node does not get a frame if it %s", (_, length) => {
  const script = [send("0s", "a", "01"), { at: "1.2ms", fault: "power-off", node: "c", for: length }];
  const run = runProbes([...script, send("5ms", "a", "02")], FAR);
  expect([run.heard("b"), run.heard("c")]).toEqual([["01", "02"], ["02"]]);
});
