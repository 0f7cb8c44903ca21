/** The committed compose file, as `docker compose up` runs it. */
import { afterAll, beforeAll, expect, test } from "vitest";
import { composeUp } from "../../support/compose.ts";

let lab;

beforeAll(async () => {
  lab = await composeUp();
});

afterAll(() => lab?.down());

test("every container is healthy, ours run without root, and ports are on loopback only", async () => {
  const containers = await lab.list();
  expect(containers.filter(({ Status }) => !Status.includes("(healthy)"))).toEqual([]);
  expect(
    new Set(containers.flatMap(({ Ports }) => Ports.filter((port) => port.PublicPort).map((port) => port.IP))),
  ).toEqual(new Set(["127.0.0.1"]));
  expect((await (await lab.container("tieline-host")).inspect()).Config.User).toBe("node");
});
