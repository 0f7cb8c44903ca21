/** `chaos --real processes` on a user's programs. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { multidrop, multidropJson, readJsonLines, tempFile, tempFolder } from "../../support/processes.ts";

/** This seed kills the wire service, which cuts every node's power. */
const ONE_KILL = ["--real", "processes", "--kills", "1", "--seed", "28"];

test("the modbus template survives, and its record replays with its program", async () => {
  const folder = tempFolder();
  await multidrop("init", folder, "--template", "modbus");
  execFileSync("make", ["-C", folder]);
  const kills = ["--real", "processes", "--kills", "4", "--seed", "42", "--out", tempFolder()];
  const report = await multidropJson("chaos", join(folder, "scenario.yaml"), ...kills);
  expect(report).toMatchObject({ ok: true, kills: 4, lost: 0, replayed: true });
  expect(report.checks.judged["program-recovers"]).toBe(1);
  expect(readJsonLines(report.record, "journal.jsonl").map(({ type }) => type)).toContain("program");
  expect(await multidropJson("replay", report.record, "--exec")).toMatchObject({ match: true });
});

async function failedCampaign(script, exec) {
  const nodes = { plc: { type: "uart", exec: { command: ["sh", "-c", script], cwd: "{disk}", ...exec } } };
  const scenario = tempFile("s.json", { network: "rs485", duration: "5s", nodes, recovery: { within: "1min" } });
  const { status, stdout, stderr } = await multidrop("chaos", scenario, ...ONE_KILL, "--out", tempFolder(), "--json");
  expect(status, stderr).toBe(1);
  return JSON.parse(stdout);
}

test("a program that its own stale lock stops is found, and shrunk to one power cut", async () => {
  const script = "[ ! -e lock ] || exec sleep 9999; echo >lock; sync; while sleep 1; do echo reading; done";
  const { findings, record } = await failedCampaign(script, { recovers: "^reading" });
  expect(findings).toMatchObject([{ check: "program-recovers", message: expect.stringContaining("in 1min") }]);
  expect(readFileSync(findings[0].scenario, "utf8").match(/fault: power-off/g)).toHaveLength(1);
  expect(await multidrop("run", findings[0].scenario)).toMatchObject({ status: 1 });
  expect(await multidropJson("replay", record, "--exec")).toMatchObject({ match: true });
});

test("a line that never comes is a finding, though the lab's run never ends", async () => {
  const { findings } = await failedCampaign("while sleep 1; do echo waiting; done", { prints: "^ready" });
  expect(findings).toMatchObject([{ check: "program-output", message: expect.stringContaining("never") }]);
});
