/** The example of a user's own network does what its files and the manual say. */
import { readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { multidrop, multidropJson, tempFile, tempFolder, tempTree } from "../support/processes.ts";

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

test("built on its own copies of XState and zod, it gives the same verdict, digest and messages", async () => {
  const source = readFileSync("examples/stop-and-wait/protocol.mjs", "utf8").replace(/^ {2}(assign|setup|z),\n/gm, "");
  const folder = tempTree({
    "protocol.mjs": `import { assign, setup } from "xstate"; import { z } from "zod";\n${source}`,
    "scenario.yaml": readFileSync(SCENARIO),
  });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  const own = join(folder, "scenario.yaml");
  expect(await multidropJson("run", own)).toEqual(await multidropJson("run", SCENARIO));
  const misspelt = ["--set", "nodes.receiver.remember=true"];
  for (const scenario of [own, SCENARIO]) {
    const refused = await multidrop("run", scenario, ...misspelt);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('"remembers"') });
  }
});
