import { cpSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { readJson, startMultidrop, startProgram, tempFolder, tempTree } from "./processes.ts";

/** A campaign's first finding. Its HTML file is taken away, and everything else that the campaign wrote is deleted. */
export async function loneReport(cwd, ...args) {
  const out = join(tempFolder(), "found");
  await startMultidrop(["chaos", ...args, "--workers", "1", "--out", out], { cwd }).ended;
  const [finding] = readJson(out, "campaign.json").findings;
  const file = join(tempFolder(), "attachment.html");
  renameSync(finding.report, file);
  rmSync(out, { recursive: true });
  return { finding, file, url: pathToFileURL(file).href };
}

/** A Git repository with the libmodbus poller built in it, and at its top another scenario of the same name. */
export async function modbusProject() {
  const root = tempTree({ ".git/HEAD": "", "scenario.yaml": "network: dcm" });
  cpSync("examples/modbus", join(root, "examples/modbus"), { recursive: true });
  expect(await startProgram("make", ["-C", join(root, "examples/modbus"), "poller"]).ended).toMatchObject({
    status: 0,
  });
  return root;
}

export const modbusReport = (root) => loneReport(root, "examples/modbus/scenario.yaml", "--seeds", "7");

/** As if the lines were pasted into a shell. */
export const runPasted = (commands, cwd) =>
  startProgram("sh", ["-c", `multidrop() { "$NODE" "$BIN" "$@"; }\n${commands}`], {
    cwd,
    env: { NODE: process.execPath, BIN: MULTIDROP_BIN },
  }).ended;

/** With single spaces. */
export async function textOfPdf(file) {
  return (await startProgram("pdftotext", ["-layout", file, "-"]).ended).stdout.replace(/\s+/g, " ");
}
