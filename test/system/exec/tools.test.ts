/** Sanitizers, valgrind, coverage tools and core dumps, each used as people use it. */
import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { machine } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../../shared/process/package-root.ts";
import { multidrop, readJson, startProgram, tempFile, tempFolder, tempTree, until } from "../../support/processes.ts";
import { compile, PROGRAMS, PYTHON, program, python, runAlone } from "./support.ts";

const plain = compile("faulty.c", "-g");
const [asan, ubsan] = ["address", "undefined"].map((kind) => compile("faulty.c", "-g", `-fsanitize=${kind}`));
const VALGRIND = ["valgrind", "--error-exitcode=9", "--leak-check=full"];

const scenarioOf = (command, exec) =>
  tempFile("s.json", { network: "rs485", duration: "3s", nodes: { plc: program(command, exec) } });

/** Fails unless both runs give the same trace. */
function runTwice(command, options) {
  const [first, second] = [runAlone(command, options), runAlone(command, options)];
  expect(second.output).toEqual(first.output);
  expect(second.summary.digest).toBe(first.summary.digest);
  expect(first.warnings).toEqual([]);
  return { ...first, text: first.output.join("\n"), code: first.notes("exited")[0]?.code };
}

test.each([
  ["AddressSanitizer", [asan, "freed"], 1, /heap-use-after-free on address 0x\w+ .*\n.*\n.* in main .*faulty\.c:15/],
  ["LeakSanitizer", [compile("leaky.c", "-g", "-pthread", "-fsanitize=leak"), "77", "1"], 23, /leak of 77 byte/],
  ["UBSan", [ubsan, "overflow"], 0, /faulty\.c:18:\d+: runtime error: signed integer overflow/],
  ["valgrind", [...VALGRIND, plain, "freed"], 9, /Invalid read of size 1\n.* main \(faulty\.c:15\)/],
  ["valgrind's leak check", [...VALGRIND, plain, "leak"], 9, /4 bytes in 1 blocks are definitely lost/],
])("%s reports a bug, in the same words each time", (_, command, status, report) => {
  const { text, code } = runTwice(command);
  expect([text, code]).toEqual([expect.stringMatching(report), status]);
});

test("under valgrind, threads share the serial port in virtual time", () => {
  const nodes = {
    near: program([...VALGRIND, compile("debugged.c", "-g", "-pthread"), "{device}"], { preempt: true }),
    meter: { type: "modbus-slave", address: 17, holding: { 0: 101 } },
  };
  const { text, code } = runTwice([], { nodes });
  expect([text.match(/ 50\.5 /g).length, code]).toEqual([9, 0]);
});

// setarch turns the randomising on again, as a container that forbids turning it off does.
test.each([
  [asan, "stack", /stack-buffer-overflow on address 0x\? .* in main [^\n]*faulty\.c:16.*\+0x[\da-f]+\)/s],
  [ubsan, "misaligned", /faulty\.c:17:\d+: runtime error: load of misaligned address 0x\?.*\ndone$/s],
])("where addresses are random, a report goes without them (%#)", (built, bug, report) => {
  expect(runTwice(["setarch", machine(), built, bug]).text).toMatch(report);
});

test.each([
  [asan, "freed"],
  [asan, "stack"],
  [ubsan, "misaligned"],
])("a report does not depend on the size of the environment (%#)", (built, bug) => {
  const [small, large] = [1, 200].map((size) => runAlone([built, bug], { exec: { env: { PAD: "x".repeat(size) } } }));
  expect(small.output.join()).toContain("0x?");
  expect(large.output).toEqual(small.output);
});

test("a campaign finds a sanitizer's report, and nothing else", async () => {
  const out = tempFolder();
  const { stdout } = await multidrop("chaos", scenarioOf([asan, "freed"]), "--seeds", "3", "--out", out);
  expect(readJson(out, "campaign.json").findings).toMatchObject([{ check: "program-exit" }]);
  expect(stdout).toContain("ERROR: AddressSanitizer: heap-use-after-free");
});

test("a program has its time to report at the end of the run, though SIGTERM ends its wrapper at once", () => {
  const slow = "import signal, time; signal.signal(15, lambda *_: (time.sleep(1), print('report'))); signal.pause()";
  const { output, notes } = runAlone(["sh", "-c", '"$@"; true', "sh", ...python(slow)]);
  expect([output, notes("exited")]).toMatchObject([["report"], [{ signal: "SIGTERM" }]]);
});

describe("gcov", () => {
  function built() {
    const cwd = tempFolder();
    copyFileSync(join(PROGRAMS, "faulty.c"), join(cwd, "faulty.c"));
    execFileSync("cc", ["--coverage", "faulty.c", "-o", "faulty"], { cwd });
    const countOf = (code) => {
      const lines = execFileSync("gcov", ["--stdout", "faulty.c"], { cwd, encoding: "utf8" }).split("\n");
      return lines
        .find((line) => line.includes(code))
        .split(":")[0]
        .trim();
    };
    return { cwd, countOf };
  }

  test("counts the lines of every run", () => {
    const { cwd, countOf } = built();
    runTwice(["./faulty", "none"], { exec: { cwd } });
    expect([countOf("puts"), countOf("memset")]).toEqual(["2", "#####"]);
  });

  test("waits for another run that has locked its file", async () => {
    const { cwd, countOf } = built();
    // It lets go a moment after the program has opened the file, which gcov locks next.
    const holds = `
import ctypes, fcntl, os, time
file = open("faulty.gcda", "w")
fcntl.lockf(file, fcntl.LOCK_EX)
libc, IN_OPEN = ctypes.CDLL(None), 0x20
events = libc.inotify_init()
libc.inotify_add_watch(events, b"faulty.gcda", IN_OPEN)
print("held", flush=True)
os.read(events, 4096)
time.sleep(0.2)`;
    const holder = startProgram(PYTHON, ["-c", holds], { cwd });
    await until(() => holder.stdout);
    expect(runAlone(["./faulty", "none"], { exec: { cwd } }).notes("exited")).toMatchObject([{ code: 0 }]);
    expect(countOf("puts")).toBe("1");
  });
});

describe("coverage.py", () => {
  const source = "import time\ntime.sleep(1)\nif time.time() < 0:\n    print('never')\n";
  const coverage = [PYTHON, "-m", "coverage"];
  const inFolder = (cwd, ...words) => execFileSync(PYTHON, ["-m", "coverage", ...words], { cwd, encoding: "utf8" });

  test("measures a run", () => {
    const cwd = tempTree({ "app.py": source });
    expect(runTwice([...coverage, "run", "app.py"], { exec: { cwd } }).code).toBe(0);
    expect(inFolder(cwd, "report")).toMatch(/app\.py +4 +1 +75%/);
  });

  test("has a data file for each run of a campaign", async () => {
    const cwd = tempTree({ "app.py": source });
    const file = scenarioOf([...coverage, "run", "app.py"], { cwd });
    expect(await multidrop("chaos", file, "--seeds", "4", "--workers", "2", "--out", tempFolder())).toMatchObject({
      status: 0,
    });
    expect(readdirSync(cwd).filter((name) => name.startsWith(".coverage.worker-")).length).toBeGreaterThanOrEqual(4);
    inFolder(cwd, "combine");
    expect(inFolder(cwd, "report")).toMatch(/app\.py +4 +1 +75%/);
  });
});

const dumpsInCwd = /^core[^/]*$/.test(readFileSync("/proc/sys/kernel/core_pattern", "utf8"));
const mayDump = execFileSync("sh", ["-c", "ulimit -Hc"], { encoding: "utf8" }).trim() === "unlimited";

test.runIf(dumpsInCwd && mayDump).each(["folder", "disk"])(
  "a core dump follows ulimit -c and leaves the trace alone, with the cwd on a %s",
  async (place) => {
    const folder = tempFolder();
    const command = ["sh", "-c", `${plain} crash; echo status $?; ls {disk}`];
    const file = scenarioOf(command, place === "disk" ? { cwd: "{disk}", folder } : { cwd: folder });
    const words = [process.execPath, MULTIDROP_BIN, "run", file, "--show-output"];
    const runWith = (limit) => startProgram("sh", ["-c", `ulimit -c ${limit}; exec "$@"`, "sh", ...words]).ended;
    const without = await runWith(0);
    expect([without.stderr, readdirSync(folder)]).toEqual([expect.stringContaining("status 139"), []]);
    expect(await runWith("unlimited")).toEqual(without);
    const core = join(folder, readdirSync(folder)[0]);
    const { stdout } = await startProgram("gdb", ["-nx", "-batch", "-ex", "backtrace", plain, core]).ended;
    expect(stdout).toMatch(/#0 .*main .*faulty\.c:22/);
  },
);
