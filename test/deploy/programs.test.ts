/** What `compose` makes of a user's program, and what it refuses. */
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { writeBundles } from "../../deploy/generator/bundles.ts";
import { oneHostCompose } from "../../deploy/generator/one-host.ts";
import { writeStack } from "../../deploy/generator/swarm.ts";
import { loadScenario } from "../../services/loader/scenarios.ts";
import { wiringFingerprint } from "../../shared/scenario/scenario.ts";
import { tempFile, tempFolder, tempTree } from "../support/processes.ts";

const SCRIPT = "#!/bin/sh\n";
const PLAN = {
  image: "registry.example:5000/lab/multidrop:1",
  hosts: { a: { address: "a" }, b: { address: "b", runs: ["plc"] }, c: { address: "c" } },
};

/** Gives the scenario's file, in `project/` of a folder with these files. */
function project(exec, files = {}, meter = { type: "uart" }) {
  const scenario = JSON.stringify({ network: "rs485", nodes: { plc: { type: "uart", exec }, meter } });
  const root = tempTree({ "project/s.json": scenario, ...files });
  for (const file of Object.keys(files)) chmodSync(join(root, file), 0o755);
  return join(root, "project/s.json");
}

const readYaml = (...path) => parse(readFileSync(join(...path), "utf8"), { merge: true });

const onOneHost = async (file) =>
  parse(oneHostCompose([{ file, scenario: await loadScenario(file) }], []), { merge: true }).services;

async function bundled(file, out = tempFolder()) {
  await writeBundles([await loadScenario(file)], tempFile("plan.json", PLAN), out, []);
  return out;
}

async function stacked(file, plan) {
  const out = tempFolder();
  await writeStack([await loadScenario(file)], plan && tempFile("plan.json", plan), out, []);
  return out;
}

describe.each([
  ["one host", onOneHost],
  ["bundles", bundled],
  ["a stack", (file) => stacked(file)],
])("for %s", (_, write) => {
  test.each([
    [{ command: ["./poller"] }, {}, /plc.exec.command: there is no program \.\/poller in .*build it/],
    [{ command: ["./poller"], image: "mine" }, {}, /there is no program/],
    [{ command: ["mbpoll"] }, {}, /plc.exec.packages: is missing, and the program needs mbpoll/],
    [{ command: ["/usr/bin/python3"] }, {}, /the program needs \/usr\/bin\/python3/],
    [{ command: ["./p"] }, { "project/p": "#!/usr/bin/env python3\n" }, /the program needs python3/],
    [{ command: ["./p"] }, { "project/p": "\xcf\xfa\xed\xfe" }, /neither a 64-bit Linux program nor a script/],
    [{ command: ["./p"] }, { "project/p": "\x7fELF\x02\x01cut short" }, /neither a 64-bit Linux program/],
    [{ command: ["./p"] }, { "project/p": "#!/bin/sh\r\n" }, /has Windows line ends/],
    [{ command: ["../p"] }, { p: SCRIPT }, /will not find \.\.\/p; move it there/],
    [{ command: ["../p"], build: "make" }, {}, /will not find \.\.\/p/],
    [{ command: ["sh", "../p"] }, { p: SCRIPT }, /will not find \.\.\/p/],
    [{ command: ["/opt/vendor/p"] }, {}, /will not find \/opt\/vendor\/p/],
    [{ command: ["sh"], cwd: ".." }, {}, /exec.cwd: containers have only the scenario's folder/],
    [{ command: ["sh"], cwd: "sub" }, {}, /exec.cwd: there is no folder/],
    [{ command: ["sh"], image: "mine\nRUN true" }, {}, /exec.image: is no image's name/],
  ])("%j is refused", async (exec, files, message) => {
    await expect(write(project(exec, files))).rejects.toThrow(message);
  });

  test("a link that leads out of the folder is refused", async () => {
    const file = project({ command: ["./p"] }, { p: SCRIPT });
    symlinkSync("../p", join(dirname(file), "p"));
    await expect(write(file)).rejects.toThrow("will not find ./p");
  });

  test.skipIf(process.platform !== "linux")("a program that cannot be run is refused", async () => {
    const file = project({ command: ["./p"] }, { "project/p": SCRIPT });
    chmodSync(join(dirname(file), "p"), 0o644);
    await expect(write(file)).rejects.toThrow(/chmod a\+r?x .*project\/p$/);
  });
});

test.each([
  [{ command: ["sh"], packages: ["mbpoll; true"] }, /packages.*is not one Debian package/],
  [{ command: ["sh"], packages: ["--force-yes"] }, /is not one Debian package/],
  [{ command: ["sh"], packages: [], image: "mine" }, /cannot go with "image"/],
])("%j is no scenario", async (exec, message) => {
  await expect(loadScenario(project(exec))).rejects.toThrow(message);
});

test("one host installs the packages in our own image, and only for that node", async () => {
  const services = await onOneHost(project({ command: ["mbpoll"], packages: ["mbpoll", "libc6=2.36-9"] }));
  expect(services["rs485-plc"].build).toMatchObject({ args: { PACKAGES: "mbpoll libc6=2.36-9" } });
  expect(services["rs485-plc"].image).not.toBe(services["rs485-meter"].image);
  expect((await onOneHost(project({ command: ["mbpoll"], packages: [] })))["rs485-plc"].image).toBe("multidrop:local");
});

// The container's user owns nothing here, unless the tests run as that user.
test.skipIf(process.platform !== "linux" || process.getuid() === 1000).each([
  ["", 0o700],
  ["s.json", 0o600],
  ["maps", 0o700],
  ["maps/meter.csv", 0o600],
  ["p.sh", 0o600],
])("one host refuses a mount in which only the owner may read %j", async (path, mode) => {
  const files = { "project/p.sh": "", "project/maps/meter.csv": "name,table,address\nv,input,0\n" };
  const meter = { type: "modbus-slave", address: 1, numbering: "zero", map: { include: "maps/meter.csv" } };
  const file = project({ command: ["sh", "p.sh"] }, files, meter);
  await onOneHost(file);
  chmodSync(join(dirname(file), path), mode);
  await expect(onOneHost(file)).rejects.toThrow(`cannot read ${join(dirname(file), path)}; allow it with: chmod`);
});

test("one host refuses a file that is included from outside the folder", async () => {
  const file = project({ command: ["sh"] }, { "a.txt": "a" }, { type: "uart", files: { a: { include: "../a.txt" } } });
  await expect(onOneHost(file)).rejects.toThrow(/containers see only its folder; move .*a.txt there/);
});

test("the program's host gets its folder, less what is ignored or secret, and no other host does", async () => {
  const file = project(
    { command: ["./p"], cwd: "bin", packages: ["mbpoll"] },
    {
      "project/bin/p": SCRIPT,
      "project/.dockerignore": "\ufeff.env\r\nlogs\r\n!logs/kept\r\n",
      "project/.env": "",
      "project/logs/old": "",
      "project/logs/kept": "",
      "project/.git/config": "",
    },
  );
  await bundled(file, join(dirname(file), "earlier"));
  const out = await bundled(file, join(dirname(file), "bundles"));
  const context = join(out, "b", readYaml(out, "b/docker-compose.yml").services["rs485-plc"].build.context);
  expect(readdirSync(join(context, "program"), { recursive: true }).sort()).toEqual([
    ".dockerignore",
    "bin",
    "bin/p",
    "logs",
    "logs/kept",
    "s.json",
  ]);
  expect(statSync(join(context, "program/bin/p")).mode & 0o111).toBe(0o111);
  expect(readFileSync(join(context, "Dockerfile"), "utf8")).toContain(`=${PLAN.image}\n`);
  expect(existsSync(join(out, "a/programs"))).toBe(false);
  const copy = await loadScenario(join(out, "b/scenarios/rs485.yaml"));
  expect(copy.nodes[0].exec.cwd).toBe("/home/node/program/bin");
  expect(wiringFingerprint(copy)).toBe(wiringFingerprint(await loadScenario(file)));
});

test("a program that .dockerignore leaves out is refused", async () => {
  const file = project({ command: ["./p"] }, { "project/p": SCRIPT, "project/.dockerignore": "p" });
  await expect(bundled(file)).rejects.toThrow(/needs .*project\/p, which .dockerignore leaves out/);
});

test("an image's tag is in the plan's repository, and changes with the program alone", async () => {
  const file = project({ command: ["./p"] }, { "project/p": SCRIPT });
  const tag = async () => readYaml(await bundled(file), "b/docker-compose.yml").services["rs485-plc"].image;
  const first = await tag();
  expect(first).toMatch(/^registry.example:5000\/lab\/multidrop:rs485-plc-\w+$/);
  expect(await tag()).toBe(first);
  writeFileSync(join(dirname(file), "p"), `${SCRIPT}true\n`);
  expect(await tag()).not.toBe(first);
});

test("a user's image is run as it is, unless the command names a file of the folder", async () => {
  const serviceOf = async (command) => {
    const out = await bundled(project({ command, image: "mine:1" }, { "project/p.py": "" }));
    return { out, ...readYaml(out, "b/docker-compose.yml").services["rs485-plc"] };
  };
  const plain = await serviceOf(["mbpoll"]);
  expect([plain.image, plain.build]).toEqual(["mine:1", undefined]);
  const { out, build } = await serviceOf(["python3", "p.py"]);
  expect(readFileSync(join(out, "b", build.context, "Dockerfile"), "utf8")).toContain("FROM mine:1\n");
});

test("a stack runs the image that its programs.yml builds", async () => {
  const out = await stacked(project({ command: ["./p"] }, { "project/p": SCRIPT }), PLAN);
  const { services } = readYaml(out, "programs.yml");
  expect(Object.keys(services)).toEqual(["rs485-plc"]);
  expect(readYaml(out, "stack.yml").services["rs485-plc"].image).toBe(services["rs485-plc"].image);
  expect(existsSync(join(out, services["rs485-plc"].build.context, "program/p"))).toBe(true);
});

test("containers can read a bundle that was written under a strict umask", async () => {
  const file = project({ command: ["sh"] });
  const out = tempFolder();
  const usual = process.umask(0o077);
  onTestFinished(() => void process.umask(usual));
  await bundled(file, out);
  const modes = ["scenarios", "scenarios/rs485.yaml", "tls/ca.pem", "tls/server-key.pem"].map(
    (path) => statSync(join(out, "b", path)).mode & 0o777,
  );
  expect(modes).toEqual([0o755, 0o644, 0o644, 0o600]);
});

test("every name in a stack is one that Swarm takes, and names stay distinct", async () => {
  const long = "a23456789".repeat(6);
  const names = ["pump", "pump_", "pump-", `${long}1`, `${long}2`, `${"a".repeat(9)}-${"b".repeat(23)}`];
  const nodes = Object.fromEntries(names.map((name) => [name, { type: "uart" }]));
  const hosts = { ...PLAN.hosts, b: { address: "b", runs: ["pump_"] } };
  const out = await stacked(tempFile("s.json", { network: "rs485", nodes }), { hosts });
  const { services, secrets, configs } = readYaml(out, "stack.yml");
  const ours = Object.keys(services).filter((name) => name.startsWith("rs485"));
  expect(ours).toHaveLength(names.length + 1);
  expect(ours).toContain("rs485-pump");
  expect(Object.keys(readYaml(out, "placement.yml").services).sort()).toEqual(["dashboard", ...ours].sort());
  for (const name of [...ours, ...Object.keys({ ...secrets, ...configs })])
    expect(`fourteen-chars_${name}`).toMatch(/^fourteen-chars_(?=.{1,48}$)[a-z\d]([\w.-]*[a-z\d])?$/);
});
