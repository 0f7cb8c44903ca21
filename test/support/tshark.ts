import { readdirSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import { multidrop, readJsonLines, startProgram, tempFile, tempFolder } from "./processes.ts";

const DISSECTORS = join(PACKAGE_ROOT, "wireshark");

/** Runs a scenario (a shipped name, or as written) and exports its record. */
export async function exported(scenario, format, { run = [], flags = [] } = {}) {
  const out = tempFolder();
  const file = join(tempFolder(), `export.${format}`);
  await multidrop(
    "run",
    typeof scenario === "string" ? scenario : tempFile("scenario.json", scenario),
    "--out",
    out,
    ...run,
  );
  const { status, stderr } = await multidrop("export", out, "--format", format, "--out", file, ...flags);
  if (status !== 0) throw new Error(stderr);
  return { file, frames: readJsonLines(out, "trace.jsonl").filter(({ type }) => type === "frame") };
}

/**
 * One object for each packet, with these fields as text and `trouble` for a malformed packet or a
 * Lua error. `dissectors` names files in wireshark/; by default, all of them.
 */
export async function tshark(file, fields, dissectors = readdirSync(DISSECTORS)) {
  const names = [...fields, "_ws.malformed", "_ws.lua.error"];
  const args = [
    ...["-n", "-r", file, "--disable-protocol", "sna", "-T", "fields"],
    ...dissectors.flatMap((name) => ["-X", `lua_script:${join(DISSECTORS, name)}`]),
    ...names.flatMap((name) => ["-e", name]),
  ];
  const { status, stdout, stderr } = await startProgram("tshark", args).ended;
  if (status !== 0 || /Lua/.test(stderr)) throw new Error(stderr);
  return stdout
    .split("\n")
    .slice(0, -1)
    .map((line) => {
      const values = line.split("\t");
      return {
        ...Object.fromEntries(fields.map((field, index) => [field, values[index]])),
        trouble: values.slice(-2).join(""),
      };
    });
}
