import { expect, test } from "vitest";
import { NodeLease } from "../../../services/wire/node-lease.ts";

function taken(instance = "first", nodeLease = new NodeLease()) {
  const { lease } = nodeLease.hello({ instance });
  nodeLease.hello({ instance, lease });
  return { nodeLease, lease };
}

test("a holder is lost by 2.4 s of silence, and is then admitted under a new lease", () => {
  const { nodeLease, lease } = taken();
  expect([nodeLease.countSilence(2399), nodeLease.id]).toEqual([false, lease]);
  expect([nodeLease.countSilence(1), nodeLease.id, nodeLease.lost]).toEqual([true, undefined, true]);
  expect(nodeLease.hello({ instance: "first", lease })).toMatchObject({
    type: "admitted",
    lease: expect.not.stringMatching(lease),
  });
});

test("a newcomer waits while the holder is silent, and is refused once it speaks", () => {
  const { nodeLease, lease } = taken();
  for (let beat = 0; beat < 5; beat++) expect(nodeLease.hello({ instance: "second" })).toBeUndefined();
  for (let beat = 0; beat < 3; beat++) nodeLease.hello({ instance: "first", lease });
  expect(nodeLease.hello({ instance: "second" })).toMatchObject({ type: "refused" });
});

test("a refused process's goodbye does not displace the holder", () => {
  const { nodeLease, lease } = taken();
  nodeLease.hello({ instance: "second", leaving: true });
  expect(nodeLease.id).toBe(lease);
});

test("a holder that asks for another try loses its lease once, and its failure is kept", () => {
  const { nodeLease, lease } = taken();
  const hello = { instance: "first", lease, failure: "it exited", retry: true };
  const verdict = nodeLease.hello(hello);
  expect([nodeLease.lost, nodeLease.id, nodeLease.failure]).toEqual([true, undefined, "it exited"]);
  nodeLease.hello({ instance: "first", lease: verdict.lease });
  nodeLease.hello(hello);
  expect(nodeLease.id).toBe(verdict.lease);
});
