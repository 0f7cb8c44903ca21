import { appendFileSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NOTEBOOK, NOTEBOOK_MODULE } from "../support/labs.ts";
import {
  multidrop,
  readJsonLines,
  startMultidrop,
  startProgram,
  tempFile,
  tempFolder,
  until,
} from "../support/processes.ts";

async function recordOf(scenario, ...flags) {
  const out = tempFolder();
  await multidrop(
    "run",
    typeof scenario === "string" ? scenario : tempFile("s.json", scenario),
    "--out",
    out,
    ...flags,
  );
  return out;
}

const POLLER = String.raw`exec 3<>/dev/ttyUSB0
for turn in 1 2; do printf '\021\003\000\000\000\002\306\233' >&3; sleep 1; done
printf 'WRONG \033[2J\n'`;

test("a record is shown in order, within a window, and ends with its verdict", async () => {
  const nodes = {
    plc: { type: "uart", exec: { command: ["sh", "-c", POLLER], never: "WRONG" } },
    meter: { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } },
  };
  const script = [{ at: "500ms", fault: "unplug", node: "meter", for: "1s" }];
  const out = await recordOf({ network: "rs485", duration: "3s", nodes, script });
  const rows = async (...flags) => {
    const { status, stdout } = await multidrop("show", out, ...flags);
    expect([status, stdout.split("\n\n")[1]]).toEqual([0, expect.stringContaining("FAILED with 1 violation")]);
    return stdout
      .split("\n\n")[0]
      .replace(/(?<=^0:00:\d\d\.\d)\d\d/gm, "")
      .split("\n");
  };
  const all = [
    "0:00:00.0  bus  plc    slave 17, read holding registers: 2 from 0",
    "0:00:00.0  bus  meter  slave 17, read holding registers: reply 100 101",
    "0:00:00.5       meter  FAULT unplug for=1s",
    "0:00:01.0  bus  plc    slave 17, read holding registers: 2 from 0  (missed by meter)",
    "0:00:01.5       meter  FAULT unplug ends",
    "0:00:02.0       plc    > WRONG \\x1b[2J",
    '0:00:02.0  VIOLATION program-output: the program of plc printed "WRONG \\u001b[2J"',
    "0:00:02.0       plc    the program exited with status 0",
  ];
  expect(await rows()).toEqual(all);
  expect(await rows("--from", "900ms", "--to", "0:00:01.500")).toEqual(all.slice(2, 5));
  expect(await multidrop("show", out, "--from", "4s")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--from: the record ends at 0:00:03.000"),
  });
});

test.each(readdirSync("test/fixtures").filter((name) => name.startsWith("record-")))("%s is shown", async (name) => {
  const folder = join("test/fixtures", name);
  const { status, stdout } = await multidrop("show", folder);
  expect([status, stdout]).toEqual([0, expect.stringContaining("\n\n")]);
  expect(stdout).toContain("Checks that ran: ");
  for (const { medium, from } of readJsonLines(folder, "trace.jsonl").filter(({ type }) => type === "frame")) {
    expect(stdout).toMatch(new RegExp(`^\\S+ +${medium} +${from} `, "m"));
  }
});

test("a record that was cut off is shown as far as it is whole, and a damaged one up to the damage", async () => {
  const out = await recordOf("tieline", "--for", "5s");
  const trace = join(out, "trace.jsonl");
  const whole = readFileSync(trace, "utf8");
  appendFileSync(trace, '{"t":5000000000,"type":"frame"}\n');
  expect(await multidrop("show", out)).toMatchObject({
    status: 2,
    stdout: expect.stringContaining("CLEAR WRITE"),
    stderr: expect.stringContaining("the record is damaged"),
  });
  writeFileSync(trace, whole);
  truncateSync(trace, whole.length >> 1);
  rmSync(join(out, "summary.json"));
  expect(await multidrop("show", out)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /CLEAR WRITE.*\n\nThe record was cut off at 0:00:0\d.\d+, so the run has no verdict.\n$/s,
    ),
  });
});

test("a reader may leave a long record early, and nothing beyond what it took is read", async () => {
  const out = await recordOf("tieline", "--for", "30min");
  appendFileSync(join(out, "trace.jsonl"), "rubbish\n");
  const showing = startMultidrop(["show", out, "--notes"]);
  showing.child.stdout.once("data", () => showing.child.stdout.destroy());
  await until(() => showing.status !== undefined);
  expect(showing).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining(" note ") });
});

test("a record's module is run only when it is named", async () => {
  const out = await recordOf(NOTEBOOK, "--for", "1s");
  expect(await multidrop("show", out)).toMatchObject({ status: 2, stderr: expect.stringContaining("--module") });
  expect(await multidrop("show", out, "--module", NOTEBOOK_MODULE)).toMatchObject({ status: 0 });
});

test("a finding shows a real sanitizer's first line and stack, and not its legend", async () => {
  const source = tempFile(
    "freed.c",
    "#include <stdlib.h>\nint main(void) { char *volatile p = malloc(4); free(p); return p[0]; }",
  );
  const program = join(tempFolder(), "freed");
  expect(await startProgram("cc", ["-g", "-fsanitize=address", source, "-o", program]).ended).toMatchObject({
    status: 0,
  });
  const nodes = { plc: { type: "uart", exec: { command: [program] } } };
  const scenario = tempFile("s.json", { network: "rs485", duration: "1s", nodes });
  const { stdout } = await multidrop("chaos", scenario, "--seeds", "1", "--workers", "1", "--out", tempFolder());
  expect(stdout).toMatch(
    /> ==\d+==ERROR: AddressSanitizer: heap-use-after-free.*\n.*READ of size 1.*\n.*#0 .* main .*freed.c:2/,
  );
  expect(stdout).not.toContain("redzone");
});
