/** The manual's links, scenarios and commands are those of the product. */
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadScenario } from "../services/loader/scenarios.ts";
import { startGdb, waitingForGdb } from "./support/gdb.ts";
import { multidrop, startMultidrop, tempFile, tempFolder, tempTree } from "./support/processes.ts";
import { simulate } from "./support/simulate.ts";

const read = (file) => readFileSync(file, "utf8");
const manual = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const pages = ["README.md", "CONTRIBUTING.md", ...manual];
const found = (page, pattern) => [...read(page).matchAll(pattern)].map(([, match]) => match);
const yamlIn = (page) => found(page, /^```yaml\n(.*?)^```/gms);
const load = (text) => loadScenario(tempFile("example.yaml", text));

const anchorsOf = (page) =>
  found(page, /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("every link in %s leads somewhere", (page) => {
  const broken = found(page, /\]\((?!https?:)([^)\s]+)\)/g).filter((link) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test("the README leads to every page", () => {
  expect(manual.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the page of commands names every command", async () => {
  const commands = [...(await multidrop("--help")).stdout.matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(([, name]) => name);
  expect(commands).toContain("run");
  expect(commands.filter((name) => !new RegExp(`\`${name}[ \`]`).test(read("docs/commands.md")))).toEqual([]);
});

const standalone = (text) => /^network:/m.test(text) && !/include:|exec:|^module:/m.test(text);

test.each(
  pages.flatMap((page) =>
    yamlIn(page)
      .filter(standalone)
      .map((text) => [page, text]),
  ),
)("a scenario in %s runs", async (_, text) => {
  const scenario = await load(text);
  const failed = simulate(scenario).violations.flatMap(({ known, check }) => (known ? [] : check));
  // No program is here to reach a TCP port.
  expect(failed).toEqual(scenario.nodes.flatMap(({ peer }) => (peer ? "port-reached" : [])));
});

test("the tutorial shows what happens", async () => {
  const [lunch, lostAck, improved] = yamlIn("docs/tutorial.md");
  const onBus = simulate(await load(lunch)).frames.filter(({ medium }) => medium === "bus");
  expect(found("docs/tutorial.md", /^\| (\d+ \| \w+ \| `\w+`)/gm)).toEqual(
    onBus.map(({ start, from, bytes }) => `${start} | ${from} | \`${bytes}\``),
  );
  const [duplicate] = simulate(await load(lunch + lostAck)).violations;
  expect(read("docs/tutorial.md")).toContain(`${duplicate.message} (known: ${duplicate.weakness})`);
  expect(simulate(await load(lunch + lostAck + improved)).violations).toEqual([]);
});

const succeeds = (program, ...args) => spawnSync(program, args).status === 0;
/** Each version of Python takes its own few milliseconds to start. */
const toSeconds = (text) => text.replace(/(\d:\d\d:\d\d)\.\d+/g, "$1");
const canRunLogger = succeeds("cc", "--version") && succeeds("/usr/bin/python3", "-c", "import serial");

/** Runs each command on that scenario whose output the tutorial shows, and gives their statuses. */
async function expectShown(scenario, cwd) {
  const commands = new RegExp(`^multidrop (\\w+ ${scenario}[^\\n]*)\\n\`{3}\\n\\n\`{3}text\\n(.*?)^\`{3}`, "gms");
  const statuses = [];
  for (const [, command, shown] of read("docs/tutorial.md").matchAll(commands)) {
    const { status, stdout, stderr } = await startMultidrop(command.split(" "), { cwd }).ended;
    for (const part of shown.split("…\n")) expect(toSeconds(stdout + stderr)).toContain(toSeconds(part));
    statuses.push(status);
  }
  return statuses;
}

test.runIf(canRunLogger)("the tutorial's real program, its campaign and its sweep give what it shows", async () => {
  const page = "docs/tutorial.md";
  const [program] = found(page, /^```python\n(.*?)^```/gms);
  const cwd = tempTree({ "logger.py": program, "logger.yaml": yamlIn(page).at(-1) });
  expect(await expectShown("logger", cwd)).toEqual([0, 1, 1]);
  const causes = [...read(page).matchAll(/^\| `(bugs\/\S+)` \| `(\w+)`/gm)];
  expect(causes).toHaveLength(2);
  for (const [, file, fault] of causes) expect(parse(read(join(cwd, file))).script).toMatchObject([{ fault }]);
});

const hasLibmodbus = canRunLogger && existsSync("/usr/include/modbus/modbus.h");

test.runIf(hasLibmodbus)("the README's campaign finds the bug that it shows", async () => {
  const cwd = tempFolder();
  cpSync("examples/modbus", join(cwd, "examples/modbus"), { recursive: true });
  execFileSync("make", ["-C", "examples/modbus"], { cwd });
  const [command] = found("README.md", /^npx multidrop (chaos .*)/gm);
  const { status, stdout } = await startMultidrop(command.split(" "), { cwd }).ended;
  for (const part of found("README.md", /^```text\n(.*?)^```/gms)[0].split("…\n")) expect(stdout).toContain(part);
  expect(status).toBe(1);
});

const canDebug = succeeds("cc", "--version") && succeeds("gdb", "--version");

test.runIf(canDebug)("the tutorial goes from a finding to a breakpoint, and its mend holds", async () => {
  const page = "docs/tutorial.md";
  const [source] = found(page, /^```c\n(.*?)^```/gms);
  const cwd = tempTree({
    "poller.yaml": yamlIn(page)
      .at(-1)
      .replace(/\[.*\]/, "[./poller]"),
  });
  const build = (text) => {
    writeFileSync(join(cwd, "poller.c"), text);
    execFileSync("cc", ["-g", "poller.c", "-o", "poller"], { cwd });
  };
  build(source);
  expect(await expectShown("poller", cwd)).toEqual([1]);

  const run = found(page, /^multidrop (.*) --gdb pc:1234$/gm)[0].split(" ");
  const { command, address } = await waitingForGdb([...run, "--gdb", "pc:0"], { cwd });
  const { stdout: session } = await startGdb(address, found(page, /^\(gdb\) (.*)/gm), { cwd }).ended;
  const answers = found(page, /^\(gdb\) .*\n(?!\(gdb\)|```)(.*)/gm);
  expect(answers).toHaveLength(4);
  for (const answer of answers) expect(toSeconds(session)).toContain(toSeconds(answer));
  const { stdout } = await command.ended;
  expect(await startMultidrop(run, { cwd }).ended).toMatchObject({ status: 1, stdout });

  build(
    source.replace(
      ...read(page)
        .match(/Change `(.*?)` to `(.*?)`/)
        .slice(1),
    ),
  );
  expect(await startMultidrop(run, { cwd }).ended).toMatchObject({ status: 0 });
});
