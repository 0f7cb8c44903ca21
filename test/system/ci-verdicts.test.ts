/** What `--strict`, `--junit`, a sweep and a report make of a run that vouches for less than it seems to. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { project } from "../support/one-command-module.ts";
import { multidrop, startProgram, tempFile, tempFolder } from "../support/processes.ts";

const open = useBrowser();

const rs485 = (written) => tempFile("s.json", { network: "rs485", duration: "1s", ...written });
const send = (at, node, bytes) => ({ at, node, do: "send", args: { bytes } });

const NODES = { master: { type: "modbus-master" }, meter: { type: "modbus-slave", address: 17, holding: { 0: 1 } } };
const READ = { at: "0s", node: "master", do: "read", args: { slave: 17 } };
const IDLE = { nodes: NODES };
const POLLED = { nodes: NODES, script: [READ] };
const COLLIDING = {
  options: { protocol: "raw" },
  nodes: { a: { type: "uart" }, b: { type: "uart" } },
  script: [send("0s", "a", "01 02 03 04"), send("1ms", "b", "05 06")],
};
const BAD_CRC = {
  nodes: { ...NODES, meter: { type: "uart" } },
  script: [READ, send("20ms", "meter", "11 03 02 00 64 de ad")],
};

const READS_JUNIT = `import json, sys, xml.etree.ElementTree as xml
print(json.dumps({case.get("name"): [part.tag for part in case] for case in xml.parse(sys.argv[1]).iter("testcase")}))`;

/** `cases` has the elements within each test case, as a real XML parser reads them. */
async function run(scenario, ...flags) {
  const junit = join(tempFolder(), "junit.xml");
  const ended = await multidrop("run", scenario, "--junit", junit, ...flags);
  const { stdout } = await startProgram("python3", ["-c", READS_JUNIT, junit]).ended;
  return { ...ended, cases: JSON.parse(stdout), xml: readFileSync(junit, "utf8") };
}

test.each([
  ["nothing happens", IDLE, "No check had anything to judge"],
  ["a raw bus has a collision", COLLIDING, "a collision that no fault caused"],
])("a run in which %s says so, and fails only under --strict", async (_, written, words) => {
  const [plain, strict] = [await run(rs485(written)), await run(rs485(written), "--strict")];
  expect([plain.status, strict.status]).toEqual([0, 1]);
  expect(plain.stdout).toContain(words);
  expect(plain.stdout).not.toContain("Every check held");
  expect([plain.cases.strict, strict.cases.strict]).toEqual([undefined, ["failure"]]);
  expect(strict.xml).toContain(words);
});

test("in JUnit a check passes only if it judged something", async () => {
  expect(await run(rs485(POLLED), "--strict")).toMatchObject({
    status: 0,
    cases: { "reply-fits": [], "broadcast-unanswered": ["skipped"] },
  });
});

test("a violation fails its own test case, unless it is allowed", async () => {
  expect(await run(rs485(BAD_CRC))).toMatchObject({
    status: 1,
    cases: { "reply-fits": ["failure"], "one-talker": [] },
  });
  expect(await run(rs485({ ...BAD_CRC, allow: ["reply-fits"] }))).toMatchObject({
    status: 0,
    cases: { "reply-fits": ["system-out"] },
  });
});

test("a run that crashes leaves a JUnit file that fails", async () => {
  const { scenario } = project({ go: `() => { throw new Error("<oops>"); }` });
  expect(await run(scenario)).toMatchObject({ status: 1, cases: { run: ["failure"] } });
});

test("a sweep that skips its bounds says so, in the terminal and in its report", async () => {
  const scenario = rs485({ ...POLLED, bounds: { replies: { min: 1 } } });
  async function sweep(...flags) {
    const out = tempFolder();
    const { stdout } = await multidrop("sweep", scenario, "--set", "nodes.master.retries=0,1", "--out", out, ...flags);
    const page = await open(pathToFileURL(join(out, "report.html")).href);
    await page.getByRole("heading").first().waitFor();
    return [stdout, await page.locator("body").innerText()];
  }
  expect(await sweep()).toEqual([expect.stringContaining("all ok"), expect.stringContaining("every run ok")]);
  for (const text of await sweep("--for", "500ms")) {
    expect(text).toContain("In 2 of 2 runs: Checks skipped: bounds");
    expect(text).not.toMatch(/all ok|every run ok/);
  }
});

test.each([
  [POLLED, "checks hold"],
  [IDLE, "nothing judged"],
])("a report's badge follows what was judged: %#", async (written, badge) => {
  const [record, file] = [tempFolder(), join(tempFolder(), "report.html")];
  await multidrop("run", rs485(written), "--out", record);
  await multidrop("export", record, "--out", file);
  const page = await open(pathToFileURL(file).href);
  expect(await page.locator(".badge").first().innerText()).toContain(badge);
});

test("a campaign's last line names the program that it left out", async () => {
  const scenario = rs485({ ...POLLED, nodes: { ...NODES, pc: { type: "uart", tcp: { listen: 0 } } } });
  const { stdout } = await multidrop("chaos", scenario, "--seeds", "2", "--faults", "drop", "--out", tempFolder());
  expect(stdout.trimEnd().split("\n").at(-1)).toMatch(/left out: .*TCP port of pc; every kind of fault but drop$/);
});
