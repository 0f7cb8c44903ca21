/** The example of a user's own network does what its files and the manual say. */
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { multidrop, multidropJson, tempFile, tempFolder } from "../support/processes.ts";

const SCENARIO = "examples/stop-and-wait/scenario.yaml";
const SEEDS = 40;

const chaos = (scenario) => multidrop("chaos", scenario, "--seeds", String(SEEDS), "--out", tempFolder(), "--json");

function mended(file) {
  return tempFile("mended.json", {
    ...parse(readFileSync(file, "utf8")),
    module: resolve("examples/stop-and-wait/protocol.mjs"),
    nodes: { sender: { type: "sender" }, receiver: { type: "receiver", remembers: true } },
  });
}

test("a campaign finds that a power cut duplicates a value, and `remembers` mends that very run", async () => {
  const { status, stdout } = await chaos(SCENARIO);
  const { findings } = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(findings).toMatchObject([{ check: "delivered-once", known: false }]);

  const [{ scenario }] = findings;
  const { script } = parse(readFileSync(scenario, "utf8"));
  expect(script).toMatchObject([{ do: "send" }, { fault: "power-off", node: "receiver" }]);
  const again = await multidrop("run", scenario, "--json");
  expect(again.status).toBe(1);
  expect(JSON.parse(again.stdout).violations).toMatchObject([{ check: "delivered-once" }]);
  expect((await multidropJson("run", mended(scenario))).violations).toEqual([]);
});

test("with `remembers`, the same campaign finds nothing", async () => {
  const { status, stdout } = await chaos(mended(SCENARIO));
  expect(JSON.parse(stdout)).toMatchObject({ runs: SEEDS, findings: [] });
  expect(status).toBe(0);
});

test("it has one digest in one process and over a broker", async () => {
  const local = await multidropJson("run", SCENARIO);
  expect(local.frames).toBe(2);
  expect((await multidropJson("run", SCENARIO, "--distributed")).digest).toBe(local.digest);
});
