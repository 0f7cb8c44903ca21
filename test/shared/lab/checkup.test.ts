import { expect, test } from "vitest";
import { registryOf } from "../../../services/dashboard/metrics.ts";
import { InputError, UnreachableError } from "../../../shared/kernel/errors.ts";
import { checkUp } from "../../../shared/lab/checkup.ts";
import { waitingStatus } from "../../../shared/lab/control.ts";

const node = (name, state, more) => ({ name, type: "uart", state, ...more });
const RUNNING = {
  ...waitingStatus("bus", ""),
  instance: "a",
  stale: undefined,
  state: "running",
  waitingFor: [],
  nodes: [node("plc", "on")],
};
const causesOf = async (statuses, wanted) => (await checkUp(Promise.resolve(statuses), wanted)).causes;

test.each([
  [{}, []],
  [{ state: "paused", nodes: [node("plc", "off")], faults: [{}], violations: { known: 0, unknown: 3 } }, []],
  [{ waitingFor: ["JetStream (the disk is full)"] }, ["bus is waiting for JetStream (the disk is full)"]],
  [{ state: "waiting" }, ["bus is waiting for its run to start"]],
  [{ state: "ended" }, ["bus has ended"]],
  [{ state: "ended", abandoned: "it threw" }, ["bus was abandoned: it threw"]],
  [{ nodes: [node("plc", "on", { failure: "gone\nok\x1b" })] }, ["bus: gone\\nok\\x1b"]],
  [{ stale: true, ageMs: 4200 }, ["bus has stale figures, last heard 4 s ago"]],
])("a network with %j has the causes %j", async (change, causes) => {
  expect(await causesOf([{ ...RUNNING, ...change }])).toEqual(causes);
});

test("a lab is not well without a network, without a named one, or out of reach", async () => {
  expect(await causesOf([])).toEqual(["no network is running"]);
  expect(await causesOf([RUNNING, waitingStatus("other", "x")], ["BUS"])).toEqual([]);
  expect(await causesOf([RUNNING], ["bus", "dcm"])).toEqual(["no dcm network is running"]);
  expect((await checkUp(Promise.reject(new UnreachableError("away")))).causes).toEqual(["away"]);
  await expect(checkUp(Promise.reject(new InputError("bad")))).rejects.toThrow("bad");
});

test("the metrics are in base units, and add up a network's stored runs", async () => {
  const nodes = [node("a", "on", { roundTripMs: 2 }), node("b", "on", { failure: "x" }), node("c", "absent")];
  const status = { ...RUNNING, t: 1.5e9, speed: "max", lagMs: 250, frames: 7, commits: 3, nodes };
  const runs = [100, 20].map((bytes) => ({ network: "bus", bytes }));
  const text = await registryOf(await checkUp(Promise.resolve([status])), runs).metrics();
  expect(text.replaceAll(/multidrop_|network="bus",?/g, "").split("\n")).toEqual(
    expect.arrayContaining([
      "well 0",
      "virtual_time_seconds{} 1.5",
      "speed_ratio{} +Inf",
      "lag_seconds{} 0.25",
      ...["on", "absent", "failed"].map((state) => `nodes{state="${state}"} 1`),
      'node_up{node="a"} 1',
      'node_up{node="b"} 0',
      'node_round_trip_seconds{node="a"} 0.002',
      "frames_total{} 7",
      "commits_total{} 3",
      'store_bytes{domain=""} 120',
      'store_runs{domain=""} 2',
    ]),
  );
});
