import { expect, test } from "vitest";
import { NodeHealth } from "../../services/node/node-health.ts";
import { SECOND } from "../../shared/kernel/time.ts";
import { ExitWatch } from "../../shared/lab/exit-watch.ts";

test("the back-off doubles to 30 s, and begins again after a try that has lasted", () => {
  const health = new NodeHealth();
  let nowMs = 0;
  const waits = Array.from({ length: 7 }, () => {
    const waitMs = health.backOff(nowMs);
    nowMs += waitMs;
    expect([health.mayRetry(nowMs - 1), health.mayRetry(nowMs)]).toEqual([false, true]);
    return waitMs / 1000;
  });
  expect(waits).toEqual([1, 2, 4, 8, 16, 30, 30]);
  expect(health.backOff(nowMs + 30_000)).toBe(1000);
});

test("a node recovers only by a power-on that no failure follows", () => {
  const health = new NodeHealth();
  const recoversIn = (beats) => Array.from({ length: beats }, () => health.beat()).includes(true);
  health.fail("first");
  expect(recoversIn(100)).toBe(false);
  health.poweredOn();
  expect([recoversIn(4), health.failure]).toEqual([false, "first"]);
  health.fail("second");
  expect([recoversIn(100), health.failure]).toEqual([false, "second"]);
  health.poweredOn();
  expect([recoversIn(5), health.failure]).toEqual([true, undefined]);
});

test.each([
  [SECOND - 1, { code: 127 }, { atStart: true, cause: "the program of plc exited with status 127" }],
  [SECOND, { signal: "SIGSEGV" }, { atStart: false, cause: "the program of plc was killed by SIGSEGV" }],
  [0, { code: 0 }, undefined],
  [0, { code: 1, stopping: true }, undefined],
])("a program's exit %d ns after power-on, with %j", (afterNs, details, failure) => {
  const watch = new ExitWatch();
  const see = (t, type, outputs = []) => watch.see({ t, node: "plc", input: { type } }, outputs);
  see(5 * SECOND, "power-on");
  expect(see(5 * SECOND + afterNs, "wake", [{ type: "note", what: "exited", details }])).toEqual(failure);
  expect([see(7 * SECOND, "sync"), watch.failed]).toEqual([undefined, failure]);
  see(8 * SECOND, "power-off");
  expect(watch.failed).toBeUndefined();
});
