/** Starting a project: `init`, TypeScript modules, the manual's listings, help and completion. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { moduleFiles } from "../../deploy/generator/module-files.ts";
import { GROUPS } from "../../services/cli/groups.ts";
import { PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import { multidrop, multidropJson, startProgram, tempFile, tempFolder, tempTree } from "../support/processes.ts";

const read = (...path) => readFileSync(join(...path), "utf8");
const listingsIn = (page) => [...read("docs", page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);

test("init overwrites nothing", async () => {
  const folder = tempTree({ "package.json": "mine", "protocol.ts": "mine too" });
  const refused = await multidrop("init", folder, "--template", "protocol");
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("already has protocol.ts") });
  expect(readdirSync(folder)).toEqual(["package.json", "protocol.ts"]);
  expect((await multidrop("init", folder)).stdout).toContain("Kept your package.json.");
  expect([read(folder, "package.json"), existsSync(join(folder, "scenario.yaml"))]).toEqual(["mine", true]);
  expect(await multidrop("init", join(folder, "package.json"))).toMatchObject({ status: 2 });
});

test.each(["protocol", "rs485"])(
  "the %s template survives a campaign, and gives one digest over NATS",
  async (name) => {
    const scenario = `templates/${name}/scenario.yaml`;
    expect(await multidrop("chaos", scenario, "--seeds", "20", "--out", tempFolder())).toMatchObject({ status: 0 });
    expect(await multidropJson("run", scenario, "--distributed")).toEqual(await multidropJson("run", scenario));
  },
);

const typeScriptModule = (node) =>
  tempTree({
    "scenario.yaml": "{ module: main.ts, network: tiny, duration: 1s }",
    "types.ts": "export interface Unused {}",
    "node.ts": `import { defineNode, type NodeEnv, z } from "multidrop";\nenum Kind { A = 7 }\n${node}`,
    "main.ts": `import { defineNetwork } from "multidrop";
      import { node } from "./node.js";
      import { Unused } from "./types.ts";
      import type { Command } from "commander";
      export default defineNetwork({ name: "tiny", nodeTypes: { node }, standardNodes: () => ({ a: { type: "node" } }), media: () => ({}) });`,
  });

const nodeThat = (does) => `export const node = defineNode({
  summary: "", settings: z.object({}), commands: {}, machines: [],
  boot(env: NodeEnv) { ${does}; return { commands: {} }; },
});`;

test("a TypeScript module may have enums, and imports of either spelling", async () => {
  const folder = typeScriptModule(nodeThat('env.print("kind " + Kind.A + "\\n")'));
  expect((await multidrop("run", join(folder, "scenario.yaml"), "--show-output")).stderr).toContain("kind 7");
  expect((await moduleFiles(join(folder, "main.ts"))).files).toEqual(
    ["main.ts", "node.ts"].map((file) => join(folder, file)),
  );
});

test.each([
  ['throw new Error("no")', 1, "no (node.ts:5)"],
  ["const = 1", 2, "Unexpected token (node.ts:5)"],
])("`%s` in a TypeScript module is placed on its own line", async (code, status, message) => {
  const ended = await multidrop("run", join(typeScriptModule(nodeThat(code)), "scenario.yaml"));
  expect(ended.stdout + ended.stderr).toContain(message);
  expect(ended.status).toBe(status);
});

test("the manual's listings and the templates compile, and two of its pages quote a template each", async () => {
  const [network, protocol] = ["protocol", "rs485"].map((name) => read("templates", name, "protocol.ts"));
  const [inTests, ...ofNetwork] = listingsIn("library.md");
  const beforeOmission = (listing) => listing.split("  // …\n")[0];
  for (const listing of ofNetwork) expect(network).toContain(beforeOmission(listing));
  for (const listing of listingsIn("protocols.md")) expect(protocol).toContain(beforeOmission(listing));
  const others = readdirSync("docs").filter((page) => page.endsWith(".md") && !/^(library|protocols)\./.test(page));
  const listings = [
    inTests,
    network,
    protocol,
    read("examples/own-faults/faults.ts"),
    read("templates/bitbus-task/board.ts"),
    ...others.flatMap(listingsIn),
  ];
  const folder = tempTree({ "tsconfig.json": read("templates/tsconfig.json"), "package.json": '{ "type": "module" }' });
  for (const [index, code] of listings.entries()) writeFileSync(join(folder, `listing-${index}.ts`), code);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(PACKAGE_ROOT, join(folder, "node_modules/multidrop"));
  symlinkSync(join(PACKAGE_ROOT, "node_modules/vitest"), join(folder, "node_modules/vitest"));
  const tsc = startProgram(join(PACKAGE_ROOT, "node_modules/.bin/tsc"), ["--project", folder]);
  expect(await tsc.ended).toMatchObject({ status: 0, stdout: "" });
});

test("help groups the commands by task, and each example uses options that its command has", async () => {
  const { stdout } = await multidrop("--help");
  const script = (await multidrop("completion", "bash")).stdout;
  for (const [task, commands] of Object.entries(GROUPS)) {
    expect(stdout).toMatch(new RegExp(`^${task}, as in: multidrop .*\\n  ${Object.keys(commands)[0]} `, "m"));
    for (const [name, { example }] of Object.entries(commands)) {
      const command = name === "runs" ? example.split(" ", 2).join(".") : name;
      const options = new RegExp(`^ *${command},\\*,-\\*\\) choices="(.*?)"`, "m").exec(script)[1].split(" ");
      expect(example.split(" ")[0]).toBe(name);
      expect(options).toEqual(expect.arrayContaining(example.match(/--[\w-]+/g) ?? []));
    }
  }
  expect((await multidrop("replay", "--help")).stdout).toContain("Example:\n  multidrop replay record");
});

/** Types each line and a tab at a real shell on a terminal, and gives the words that the command is then run with. */
const TYPIST = `
import os, pty, sys
shell, setup, *lines = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    os.execvp(shell.split()[0], shell.split())
def enter(keys, mark):
    os.write(terminal, keys.encode() + b"\\n")
    seen = b""
    while mark not in seen:
        seen += os.read(terminal, 4096)
    return seen.decode()
enter(setup + '; multidrop() { echo "<""<$*>"">"; }; multidrop', b">>")
for line in lines:
    print(enter(line + "\\t", b">>").split("<<")[1].split(">>")[0])
`;

test.each([
  ["bash", "bash --norc -i", ""],
  ["zsh", "zsh -f -i", "autoload -U compinit; compinit -uD; "],
])("%s completes commands, options, their values, scenarios and files", async (name, shell, before) => {
  const script = tempFile("completion", (await multidrop("completion", name)).stdout);
  const lines = ["swe", "run dcm-sat", "run dcm --distr", "init x --template pro", "fault power", "run my"];
  lines.push("runs del", "runs delete tie", "runs save dcm --rec");
  const args = ["-c", TYPIST, shell, `${before}source ${script}`, ...lines.map((line) => `multidrop ${line}`)];
  const { stdout } = await startProgram("python3", args, {
    cwd: tempTree({ "my bus.yaml": "" }),
    env: { HISTFILE: "" },
  }).ended;
  expect(stdout.trimEnd().split("\n")).toEqual([
    "sweep",
    "run dcm-saturated",
    "run dcm --distributed",
    "init x --template protocol",
    "fault power-off",
    "run my bus.yaml",
    "runs delete",
    "runs delete tieline",
    "runs save dcm --recent",
  ]);
});

test("a module that waits for ever as it loads is refused", async () => {
  const folder = typeScriptModule(`await new Promise(() => {});\n${nodeThat("")}`);
  expect(await multidrop("run", join(folder, "scenario.yaml"))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot load .*main\.ts: an `await` at its top level can never end/),
  });
});

test("the modbus template's workflow says if Multidrop is not there, and otherwise its commands pass", async () => {
  const folder = tempFolder();
  await multidrop("init", folder, "--template", "modbus");
  const { steps } = parse(read(folder, ".github/workflows/bus.yml")).jobs.test;
  // The first installs Debian's packages. Two seeds stand for its 200.
  const [, install, ...rest] = steps.flatMap(({ run }) => run?.replace("--seeds 200", "--seeds 2") ?? []);
  const shell = (script) =>
    startProgram("bash", ["-ec", script], { cwd: folder, env: { npm_config_offline: "true" } }).ended;
  const manifest = read(folder, "package.json");
  const dependOn = (path) => {
    for (const name of ["node_modules", "package-lock.json"])
      rmSync(join(folder, name), { recursive: true, force: true });
    writeFileSync(join(folder, "package.json"), manifest.replace(PACKAGE_ROOT, path));
  };
  dependOn(join(tempFolder(), "missing"));
  expect(await shell(install)).toMatchObject({ status: 1, stdout: expect.stringContaining("Put its git URL there") });

  // Not this checkout itself, which npm would build again under the other tests.
  const forwarding = tempTree({
    "package.json": JSON.stringify({ name: "multidrop", version: "0.0.0", bin: "bin.mjs" }),
    "bin.mjs": `#!/usr/bin/env node\nimport ${JSON.stringify(join(PACKAGE_ROOT, "bin/multidrop.js"))};`,
  });
  dependOn(forwarding);
  for (const script of [install, ...rest]) expect(await shell(script), script).toMatchObject({ status: 0 });
  expect(readdirSync(join(folder, "results"))).toEqual(["chaos.xml", "findings", "run", "run.xml"]);
});

test("compose names the library that a built program needs, unless the scenario lists packages", async () => {
  const folder = tempFolder();
  await multidrop("init", folder, "--template", "modbus");
  await startProgram("make", ["-C", folder]).ended;
  const compose = (exec) => {
    const nodes = { plc: { type: "uart", exec: { command: ["./poller"], ...exec } } };
    writeFileSync(join(folder, "s.json"), JSON.stringify({ network: "rs485", nodes }));
    return multidrop("compose", join(folder, "s.json"), "--swarm", "--out", tempFolder());
  };
  expect(await compose()).toMatchObject({ status: 2, stderr: expect.stringContaining("needs libmodbus.so.5; list") });
  expect(await compose({ packages: ["libmodbus5"] })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/On every host, run: docker compose --file \S+programs.yml build/),
  });
});
