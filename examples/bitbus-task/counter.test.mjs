import { buildScenario, Simulation } from "multidrop";
import { STATUS } from "multidrop/bitbus";
import { expect, test } from "vitest";
import network from "./counter.mjs";

const ORDERS = 300;

test.each([1, 2, 3])("under noise no order is counted twice, with seed %i", (seed) => {
  const nodes = { master: { type: "master" }, board: { type: "counter", address: 5 } };
  const bench = new Simulation(buildScenario({ seed, nodes }, network));
  bench.advance("100ms");
  bench.fault("noise", { bitErrorRate: 1e-3 });

  const replies = Array.from(
    { length: ORDERS },
    () => bench.do("master", "order", { node: 5, task: 1, command: 0 }).value,
  );
  const counts = replies
    .filter(({ response }) => response === STATUS.E_OK)
    .map(({ data }) => Number.parseInt(data, 16));
  const unknown = replies.filter(({ response }) => response === STATUS.E_PROTOCOL_ERROR);

  // Error 91 means that the order may or may not have run.
  expect(counts.length + unknown.length).toBe(ORDERS);
  expect(counts.every((count, index) => count > (counts[index - 1] ?? 0))).toBe(true);
  expect(bench.notes("counted").length).toBeGreaterThanOrEqual(counts.length);
  expect(bench.notes("counted").length).toBeLessThanOrEqual(ORDERS);
  expect(bench.metrics.damagedFrames).toBeGreaterThan(20);
  expect(bench.finish().violations).toEqual([]);
});
