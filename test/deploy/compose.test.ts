import { chmodSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { oneHostCompose } from "../../deploy/generator/one-host.ts";
import { scenarioFiles } from "../../deploy/generator/scenario-files.ts";
import { writeStack } from "../../deploy/generator/swarm.ts";
import { loadScenario } from "../../services/loader/scenarios.ts";
import { tempFile, tempFolder, tempTree } from "../support/processes.ts";

async function wireWith(tcp) {
  const file = tempFile("lab.json", {
    network: "tieline",
    nodes: { host: { type: "host" }, wallops: { type: "wallops", tcp } },
  });
  chmodSync(dirname(file), 0o755);
  return parse(oneHostCompose([{ file, scenario: await loadScenario(file) }], [])).services["tieline-wire"];
}

test.each([
  [{ listen: 0 }, /nodes.wallops.tcp.listen: .*choose one/],
  [{ listen: "127.0.0.1:7000" }, /write only the port, 7000/],
  [{ connect: 7000 }, /write host.docker.internal:7000/],
  [{ connect: "localhost:7000" }, /loopback in a container/],
  [{ connect: "[::1]:7000" }, /loopback in a container/],
])("the port %j cannot work in a container", async (tcp, message) => {
  await expect(wireWith(tcp)).rejects.toThrow(message);
});

test("a fixed port is published on loopback, and a call to the host is given its name", async () => {
  expect((await wireWith({ listen: 7000 })).ports).toEqual(["127.0.0.1:7000:7000"]);
  expect((await wireWith({ connect: "host.docker.internal:7000" })).extra_hosts).toEqual([
    "host.docker.internal:host-gateway",
  ]);
});

async function filesOf(tree) {
  const module = join(tempTree(tree), "src/main.js");
  return [...(await scenarioFiles({ ...(await loadScenario("tieline")), module })).contents.keys()];
}

test("a module takes along what it imports or names, and nothing else", async () => {
  const files = await filesOf({
    "src/main.js": `import "multidrop/bitbus"; import "node:fs"; import "../lib/a.js"; await import("./late.cjs");`,
    "src/late.cjs": `require("./old");`,
    "src/old.js": "",
    "lib/a.js": `import "../src/main.js"; new URL("table.bin", import.meta.url); // import "./unused.js";`,
    "lib/table.bin": "",
    "lib/unused.js": "",
    "src/.env": "",
  });
  const copied = ["src/main.js", "lib/a.js", "src/late.cjs", "lib/table.bin", "src/old.js", "package.json"];
  expect(files).toEqual(["scenarios/tieline.yaml", ...copied.map((file) => `scenarios/tieline/${file}`)]);
});

test("a module that imports a package is refused", async () => {
  await expect(filesOf({ "src/main.js": `import "left-pad";` })).rejects.toThrow(/imports "left-pad"/);
});

test("a stack keeps its credentials in secrets, and its processes free to move", async () => {
  const out = tempFolder();
  await writeStack(
    await Promise.all(["aesl", "tieline"].map((name) => loadScenario(name))),
    "deploy/hosts.yaml",
    out,
    [],
  );
  const text = readFileSync(join(out, "stack.yml"), "utf8");
  for (const secret of readdirSync(join(out, "secrets")).map((file) => join(out, "secrets", file))) {
    expect(text).not.toContain(readFileSync(secret, "utf8"));
    expect(statSync(secret).mode & 0o077).toBe(0);
  }
  const constraintsIn = ({ services }) =>
    Object.fromEntries(
      Object.entries(services).flatMap(
        ([name, { deploy }]) => deploy.placement?.constraints.map((each) => [name, each]) ?? [],
      ),
    );
  expect(constraintsIn(parse(text))).toEqual({
    "nats-1": "node.hostname == control-room",
    "nats-2": "node.hostname == battery-lab",
    "nats-3": "node.hostname == airfield",
  });
  expect(constraintsIn(parse(readFileSync(join(out, "placement.yml"), "utf8")))).toMatchObject({
    "aesl-wire": "node.hostname == control-room",
    "tieline-wallops": "node.hostname == airfield",
  });
  expect(parse(text).services.dashboard.command).not.toContain("--published-on-loopback");
});

test("a stack needs three hosts", async () => {
  const plan = tempFile("plan.json", { hosts: { a: { address: "a" }, b: { address: "b" } } });
  await expect(writeStack([await loadScenario("tieline")], plan, tempFolder(), [])).rejects.toThrow("three hosts");
});
