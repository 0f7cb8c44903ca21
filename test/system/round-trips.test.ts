import { expect, onTestFinished, test } from "vitest";
import { delayingProxy } from "../../bench/delay.mjs";
import { useBrowser } from "../support/browser.ts";
import { NOTEBOOK, NOTEBOOK_MODULE, startProcesses } from "../support/labs.ts";
import { startMultidrop, until } from "../support/processes.ts";

const open = useBrowser();

test("`status` and the page give each node's round trip, and name the one that holds the pace back", async () => {
  const lab = await startProcesses({ nodes: ["ann"] });
  const far = await delayingProxy(lab.url, 300);
  onTestFinished(far.close);
  startMultidrop(["node", NOTEBOOK, "bob", "--nats", far.url]);
  const dashboard = startMultidrop(["dashboard", "--nats", lab.url, "--port", "0", "--module", NOTEBOOK_MODULE]);

  const { heldBackBy, nodes } = await lab.untilStatus("notebook", (status) => status.heldBackBy?.node === "bob");
  expect(heldBackBy.speed).toBeLessThan(1);
  expect(nodes[1].roundTripMs).toBeGreaterThan(290);
  const told = /runs at speed 0\.\d+, not 1: it waits \d+% of the time for bob, whose round trip is \d+ ms/;
  await until(async () => told.test((await lab.cli("status")).stdout));
  expect((await lab.cli("status")).stdout).toMatch(/notebook round trips: ann [\d.]+ ms, bob \d+ ms/);

  const page = await open(`${await until(() => /http:\S+/.exec(dashboard.stdout)?.[0])}#/notebook`);
  await page.getByText(told).waitFor();
  await page.getByText(/Round trips: ann [\d.]+ ms, bob \d+ ms/).waitFor();
});
