/** Holds the supervisor to Linux: each case in linux/ runs natively and in virtual time. linux/harness.h says how. */
import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BUILDS, compileAll, program, runWithPrograms } from "./support.ts";

const SOURCES = join(import.meta.dirname, "linux");
const sources = readdirSync(SOURCES).flatMap((file) => (file.endsWith(".c") ? join(SOURCES, file) : []));
const linux = compileAll("linux", sources, "-pthread");

const cases = execFileSync(linux, ["list"], { encoding: "utf8" })
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
const topics = (chosen) =>
  [...new Set(chosen.map(({ file }) => file))].map((topic) => [topic, chosen.filter(({ file }) => file === topic)]);
const emptyFolder = () => mkdtempSync(join(BUILDS, "case-"));

function runNatively(name) {
  return new Promise((resolve) => {
    // An empty input, as a node's program has.
    const command = ["-c", 'exec "$0" native "$1" </dev/null 2>&1', linux, name];
    execFile("sh", command, { cwd: emptyFolder() }, (error, output) => resolve({ output, failed: error !== null }));
  });
}

function scriptFor({ ms, action, bytes }) {
  const send = { at: `${ms}ms`, node: "far", do: "send", args: { bytes } };
  return {
    send: [send],
    "send-damaged": [{ at: `${ms - 1}ms`, fault: "flip", from: "far", bits: [0] }, send],
    "hang-up": [{ at: `${ms}ms`, fault: "unplug", node: "near", for: "1s" }],
    hear: [],
  }[action];
}

function runEmulated(name, cues) {
  const hasParity = cues.some(({ action }) => action === "send-damaged");
  return runWithPrograms({
    duration: "10min",
    options: { protocol: "raw" },
    // Either way, a character takes 1 ms.
    media: { bus: hasParity ? { bitRate: 11_000, format: "8E1" } : { bitRate: 10_000, format: "8N1" } },
    nodes: { near: program([linux, "emulated", name, "{device}"], { cwd: emptyFolder() }), far: { type: "uart" } },
    script: cues.flatMap(scriptFor),
  });
}

const joined = (pieces) => pieces.map(({ bytes }) => bytes).join("");

describe.concurrent.each(topics(cases.filter(({ native }) => native)))("natively, %s", (_, chosen) => {
  test.for(chosen.map(({ name }) => name))("%s", async (name, { expect }) => {
    const run = await runNatively(name);
    expect(run, run.output).toEqual({ output: "", failed: false });
  });
});

describe.each(topics(cases))("under the supervisor, %s", (_, chosen) => {
  test.each(chosen.map(({ name, cues }) => [name, cues.toSorted((a, b) => a.ms - b.ms)]))("%s", (name, cues) => {
    const run = runEmulated(name, cues);
    const ends = run.notes("exited").map(({ code, signal }) => signal ?? code);
    const output = run.lines("near").join("\n");
    expect({ output, ends }, output).toEqual({ output: "", ends: [0] });
    const expected = cues.filter(({ action }) => action === "hear");
    if (expected.length > 0) expect(joined(run.notes("received", "far"))).toBe(joined(expected));
  });
});
