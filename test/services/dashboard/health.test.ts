import { expect, test } from "vitest";
import { healthOf } from "../../../services/dashboard/page/live/health.tsx";

const CHECKS = { ran: ["a"], skipped: [], judged: { a: 3 } };
const RUNNING = {
  network: "bus",
  instance: "one",
  state: "running",
  waitingFor: [],
  nodes: [],
  faults: [],
  violations: { known: 0, unknown: 0 },
  checks: CHECKS,
};
const ENDED = { state: "ended", stale: true, ending: { finished: true, warnings: [] } };
const STOPPED = { ...ENDED, ending: { finished: false, warnings: [] } };

test.each([
  [{}, "good", "healthy"],
  [{ violations: { known: 2, unknown: 0 } }, "warn", "2 known violations"],
  [{ checks: { ran: [], skipped: [] } }, "warn", "nothing checked"],
  [{ state: "waiting", violations: { known: 0, unknown: 1 } }, "bad", "1 violation"],
  [ENDED, "good", "ended: checks held"],
  [{ ...ENDED, violations: { known: 1, unknown: 1 } }, "bad", "ended: 1 violation"],
  [{ ...ENDED, violations: { known: 1, unknown: 0 } }, "warn", "ended: 1 known violation"],
  [{ ...ENDED, checks: { ...CHECKS, judged: { a: 0 } } }, "warn", "ended: nothing judged"],
  [{ ...ENDED, checks: { ...CHECKS, skipped: [{ name: "b", reason: "" }] } }, "warn", "ended: 1 check skipped"],
  [{ ...ENDED, ending: { finished: true, warnings: ["odd"] } }, "warn", "ended: 1 warning"],
  [{ ...ENDED, abandoned: "its store is full" }, "bad", "abandoned"],
  [STOPPED, "warn", "stopped: no verdict"],
  [{ state: "ended" }, "warn", "ended: no verdict"],
])("a network's badge for %j is %s: %s", (changes, tone, text) => {
  expect(healthOf({ ...RUNNING, ...changes })).toEqual({ tone, text });
});
