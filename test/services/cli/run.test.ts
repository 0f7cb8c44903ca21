import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  multidrop,
  multidropJson,
  readJson,
  startMultidrop,
  tempFile,
  tempFolder,
  until,
} from "../../support/processes.ts";

async function record(...args) {
  const out = join(tempFolder(), "a record");
  return { out, summary: await multidropJson("run", ...args, "--out", out) };
}

test("an hour's run leaves a whole record, which a repeat matches and another seed does not", async () => {
  const { out, summary } = await record("tieline", "--for", "1h");
  expect(readdirSync(out).sort()).toEqual(["disks", "journal.jsonl", "scenario.yaml", "summary.json", "trace.jsonl"]);
  expect(summary).toMatchObject({
    format: 1,
    network: "tieline",
    seed: 1,
    durationNs: 3600e9,
    ok: true,
    violations: [],
  });
  expect(summary.version).toBe(readJson("package.json").version);
  expect(readJson(out, "summary.json")).toEqual(summary);
  expect(
    createHash("sha256")
      .update(readFileSync(join(out, "trace.jsonl")))
      .digest("hex"),
  ).toBe(summary.digest);
  expect((await multidropJson("run", join(out, "scenario.yaml"))).digest).toBe(summary.digest);
  expect((await multidropJson("run", "tieline", "--for", "1h", "--seed", "2")).digest).not.toBe(summary.digest);
});

test("a record is never overwritten", async () => {
  const { out, summary } = await record("tieline", "--for", "5s");
  expect(await multidrop("run", "tieline", "--out", out)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("already holds a record"),
  });
  expect(await multidropJson("replay", out)).toMatchObject({ match: true, digest: summary.digest });
});

test("replay shows the first difference", async () => {
  const { out } = await record("tieline", "--for", "5s");
  const trace = join(out, "trace.jsonl");
  writeFileSync(trace, readFileSync(trace, "utf8").replace('"aircraft":30', '"aircraft":31'));
  const { status, stdout } = await multidrop("replay", out);
  expect(status).toBe(1);
  expect(stdout).toMatch(/line 3 of the trace:\n.*recorded [^\n]* aircraft=31\n.*replayed [^\n]* aircraft=30\n/s);
});

test("a record that was cut off replays as far as it is whole", async () => {
  const { out } = await record("tieline", "--for", "1min");
  rmSync(join(out, "summary.json"));
  truncateSync(join(out, "trace.jsonl"), 20_000);
  expect(await multidropJson("replay", out)).toMatchObject({ match: true, cutOff: true });
});

test("Ctrl-C ends a long run with a whole record", async () => {
  const out = tempFolder();
  const running = startMultidrop(["run", "tieline", "--for", "99d", "--out", out]);
  await until(() => readFileSync(join(out, "trace.jsonl")).length > 0);
  expect((await running.stop("SIGINT")).status).toBe(0);
  expect(await multidropJson("replay", out)).toMatchObject({ match: true, cutOff: false });
});

test("an unmet expectation is exit status 1", async () => {
  const script = [{ at: "1s", node: "host", do: "status", expect: { value: { aircraft: 3 } } }];
  const { status, stdout } = await multidrop("run", tempFile("s.json", { network: "tieline", duration: "2s", script }));
  expect([status, stdout]).toEqual([1, expect.stringContaining("FAILED with 1 violation:")]);
});

test.each(["run", "check"])(
  "%s refuses a wrong scenario with its file, line, field and fix, and no stack",
  async (command) => {
    const file = tempFile("wrong.yaml", "network: tieline\nnodes:\n  host:\n    aircarft: 3\n");
    expect(await multidrop(command, file)).toEqual({
      status: 2,
      stdout: "",
      stderr: `multidrop: ${file}:4:5: nodes.host.aircarft: unknown field "aircarft"; did you mean "aircraft"?\n`,
    });
  },
);

test.each([
  [["run", "tielin"], 'did you mean "tieline"?'],
  [["run", "tieline", "--for", "10"], "--for: 10 needs a unit"],
  [["run", "tieline", "--seed", "x"], "--seed"],
  [["run", "tieline", "--fast"], "unknown option"],
  [["rum"], "Did you mean run?"],
  [["decode", "tieline", "0g"], "is not hex"],
  [["node", "tieline", "host"], "--nats or NATS_URL"],
  [["replay", "docs"], "is not a record"],
])("%j is bad usage", async (args, message) => {
  expect(await multidrop(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test.each([
  [["list"], /tieline-outages +Lost answers/],
  [["describe", "TIELINE"], /inputBudget +406ms/],
  [["decode", "tieline", "01 70 E0", "858368"], /^POLL 140\n/],
  [["check", "tieline"], /valid tieline scenario/],
])("%j looks things up", async (args, output) => {
  expect(await multidrop(...args)).toMatchObject({ status: 0, stdout: expect.stringMatching(output) });
});
