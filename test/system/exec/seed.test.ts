/** All that is left to chance on Linux follows the scenario's seed. */
import { release } from "node:os";
import { beforeAll, describe, expect, test } from "vitest";
import { compile, program, python, runAlone, runWithPrograms, TRAPS_CPUID } from "./support.ts";

const RANDOM = [
  "getrandom",
  "getrandom in a child",
  "/dev/urandom",
  "/dev/random",
  "AT_RANDOM",
  "std::random_device",
  "uuid",
  "boot_id",
];
const FIXED = ["process id", "parent's id", "thread's id", "child's id"];

/** On arm64, Linux can trap a reading of the counter only since 6.12. */
const TRAPS_COUNTER = process.arch === "x64" || release().localeCompare("6.12", "en", { numeric: true }) >= 0;

const valuesIn = (lines) => Object.fromEntries(lines.map((line) => line.split(": ")));

describe.each([
  ["linked dynamically", []],
  ["linked statically", ["-static"]],
])("in a program that is %s", (_, flags) => {
  let first, again, other;
  beforeAll(() => {
    const command = [compile("randomness.cc", "-pthread", ...flags)];
    [first, again, other] = [1, 1, 2].map((seed) => valuesIn(runAlone(command, { seed }).output));
  });

  test.each(RANDOM)("%s is the same for one seed, and differs for another", (source) => {
    expect(again[source]).toBe(first[source]);
    expect(other[source]).not.toBe(first[source]);
  });

  test("no two sources give the same value", () => {
    expect(new Set(RANDOM.map((source) => first[source])).size).toBe(RANDOM.length);
  });

  test.each(FIXED)("the %s is the same for every seed", (id) => {
    expect(first[id]).toMatch(/^\d+$/);
    expect([again[id], other[id]]).toEqual([first[id], first[id]]);
  });

  test.runIf(TRAPS_CPUID)("the processor offers no random numbers, and keeps its other features", () => {
    expect(first).toMatchObject({ "has rdrand": "0", "has rdseed": "0", "has SSE2": "1" });
  });

  test.runIf(TRAPS_COUNTER)("the processor's time counter counts virtual nanoseconds", () => {
    expect(again.counter).toBe(first.counter);
    expect(first["counter after 250 ms"] / 1e9).toBeCloseTo(0.25, 3);
    if (process.arch === "arm64") expect(first["counter's frequency"]).toBe("1000000000");
  });
});

test("Python's random numbers and hashes follow the seed", () => {
  const command = python("import random, uuid; print(random.random(), uuid.uuid4(), hash('a'), sep='\\n')");
  const [first, again, other] = [1, 1, 2].map((seed) => runAlone(command, { seed }).output);
  expect(again).toEqual(first);
  expect(new Set([...first, ...other]).size).toBe(6);
});

test("each node, and each life of a node, draws numbers of its own", () => {
  const node = program(["sh", "-c", "cat /proc/sys/kernel/random/uuid; sleep 99"]);
  const script = [{ at: "1s", fault: "power-off", node: "a", for: "1s" }];
  const run = runWithPrograms({ nodes: { a: node, b: node }, script });
  expect(new Set([...run.lines("a"), ...run.lines("b")]).size).toBe(3);
});

describe("the order of threads follows the seed", () => {
  const command = [compile("thread-order.c", "-pthread")];
  const SEEDS = [1, 2, 3, 4, 5, 6];
  const UNBROKEN = /^((.)\2\2){6}$/;

  function ordersWith(exec) {
    const [orders, again] = [1, 2].map(() => SEEDS.map((seed) => runAlone(command, { seed, exec }).output[0]));
    expect(again).toEqual(orders);
    expect(new Set(orders).size).toBeGreaterThan(SEEDS.length / 2);
    for (const order of orders) expect([...order].sort().join("")).toBe("aaabbbcccdddeeefff");
    return orders;
  }

  test("and each runs until it blocks", () => {
    for (const order of ordersWith({})) expect(order).toMatch(UNBROKEN);
  });

  test("and with preempt they switch between calls", () => {
    for (const order of ordersWith({ preempt: true })) expect(order).not.toMatch(UNBROKEN);
  });
});
