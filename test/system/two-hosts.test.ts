/** The bundles of two hosts, on loopback. */
import { expect, test } from "vitest";
import { startHosts } from "../support/hosts.ts";

test.each([
  ["first", "second"],
  ["second", "first"],
])("a network on the %s host outlasts the %s", async (busy, idle) => {
  const { brokers, startPart, drive } = await startHosts(busy);
  const wire = startPart("wire", "wire");
  for (const node of ["ann", "bob"]) startPart(node, "node", node);
  const [near, far] = await Promise.all([busy, idle].map(drive));
  await far.untilWell("notebook");
  await far.do("notebook", "ann", "write", { word: "kept" });
  await wire.stop("SIGKILL");
  expect([...(await far.lab.snapshot("notebook")).journal]).toMatchObject([{ action: { do: "write" } }]);

  await brokers[idle].stop("SIGKILL");
  const second = startPart("wire", "wire");
  await near.untilWell("notebook");
  expect((await near.do("notebook", "ann", "read")).value).toEqual(["kept"]);
  await second.stop();
  startPart("wire", "wire", "--fresh");
  await near.untilWell("notebook");
  expect((await near.do("notebook", "ann", "read")).value).toEqual([]);
});

test("the operator runs a campaign, with a worker on the other broker", async () => {
  const { operate } = await startHosts("first");
  operate(["worker", "--workers", "1"], "second");
  const { stdout, stderr } = await operate(["chaos", "tieline", "--seeds", "2", "--workers", "0", "--json"]).ended;
  expect(JSON.parse(stdout || JSON.stringify(stderr))).toMatchObject({ runs: 2 });
});
