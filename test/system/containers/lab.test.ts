/** The committed compose file, as `docker compose up` runs it. */
import { afterAll, beforeAll, expect, test } from "vitest";
import { expectStationToSleepAndWake, useBrowser } from "../../support/browser.ts";
import { composeUp, docker } from "../../support/compose.ts";
import { until } from "../../support/processes.ts";

const open = useBrowser();
let lab;

beforeAll(async () => {
  lab = await composeUp();
});

afterAll(() => lab?.down());

test("every container is healthy, none runs as root, and ports are on loopback only", async () => {
  const containers = await lab.list();
  expect(containers.filter(({ Status }) => !Status.includes("(healthy)"))).toEqual([]);
  expect(
    new Set(containers.flatMap(({ Ports }) => Ports.filter((port) => port.PublicPort).map((port) => port.IP))),
  ).toEqual(new Set(["127.0.0.1"]));
  for (const service of ["tieline-host", "nats"]) {
    const { stdout } = await docker("exec", (await lab.container(service)).id, "cat", "/proc/1/status");
    expect(stdout).toMatch(/^Uid:(\s+[1-9]\d*){4}$/m);
    expect(stdout).toMatch(/^CapEff:\s+0+$/m);
  }
});

test("the page lists the five networks, and a station that it powers off falls asleep and wakes", async () => {
  const page = await open(`http://127.0.0.1:${process.env.MULTIDROP_PORT ?? 8080}/`);
  await until(async () => (await page.getByRole("article").count()) === 5);
  await page.getByRole("link", { name: "Aerospace Energy Systems Laboratory" }).click();
  await expectStationToSleepAndWake(page);
});
