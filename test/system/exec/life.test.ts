/** A real program's life: its journal, its disk and the end of its run. */
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectReplay, startProcesses, startUp } from "../../support/labs.ts";
import {
  multidrop,
  multidropJson,
  readJson,
  readJsonLines,
  tempFile,
  tempFolder,
  tempTree,
  until,
} from "../../support/processes.ts";
import { compile, PYTHON, program } from "./support.ts";

/** A scenario file whose node `logger` runs that Python source as ./program.py. */
function scenarioWith(source, exec = {}, { files, ...more } = {}) {
  const logger = { type: "uart", exec: { command: ["./program.py"], ...exec }, files };
  const folder = tempTree({
    "program.py": `#!${PYTHON}\nimport os, signal, sys, threading, time\n${source}\n`,
    "s.json": JSON.stringify({ network: "rs485", duration: "3s", nodes: { logger }, ...more }),
  });
  chmodSync(join(folder, "program.py"), 0o755);
  return join(folder, "s.json");
}

const ON_DISK = { cwd: "{disk}" };
const LIVE = { duration: undefined };

const printed = (out) =>
  readJsonLines(out, "trace.jsonl").flatMap(({ what, text }) => (what === "terminal" ? text.trimEnd() : []));
const stored = (out, file) => readFileSync(join(out, "disks/logger", file), "utf8");

/** Gives the records of a run in one process and of one over NATS, which have one digest and replay. */
async function runBothWays(file) {
  const [local, remote] = [tempFolder(), tempFolder()];
  const { ok, digest } = await multidropJson("run", file, "--out", local);
  expect(ok).toBe(true);
  expect(await multidropJson("run", file, "--distributed", "--out", remote)).toMatchObject({ digest });
  await expectReplay(remote);
  expect(await multidropJson("replay", local, "--exec")).toMatchObject({ match: true });
  return [local, remote];
}

test("a program that wakes every millisecond leaves in the journal only the turns in which it printed", async () => {
  const source = "for tick in range(2500):\n  time.sleep(0.001)\n  if tick % 1000 == 0: print(tick)\ntime.sleep(9)";
  const script = [{ at: "500ms", fault: "drift", node: "logger", ppm: 700 }];
  for (const out of await runBothWays(scenarioWith(source, {}, { script, duration: "4s" }))) {
    const turns = readJsonLines(out, "journal.jsonl").map(({ turn }) => turn);
    expect(turns).toEqual(["0\n", "1000\n", "2000\n"].map((print) => ({ events: [{ print }] })));
  }
});

describe("at the end of a run", () => {
  const LEAVES = `
def leave(*_):
  time.sleep(2)
  open("report", "w").write("written")
  print("ERROR: clean shutdown")
  sys.exit(3)
signal.signal(signal.SIGTERM, leave)
print("ready")
while True: time.sleep(1)`;
  const JUDGED = { ...ON_DISK, prints: "clean shutdown", never: "ERROR" };

  test("a program gets SIGTERM and time to leave, and neither its words nor its status fail the run", async () => {
    const file = scenarioWith(LEAVES, JUDGED);
    for (const out of await runBothWays(file)) {
      expect(readJsonLines(out, "trace.jsonl").slice(1)).toMatchObject([
        { t: 3e9, text: "ERROR: clean shutdown\n", stopping: true },
        { t: 3e9, what: "exited", code: 3, stopping: true },
      ]);
      expect([readJson(out, "summary.json").durationNs, stored(out, "report")]).toEqual([3e9, "written"]);
    }
    expect((await multidrop("run", file, "--show-output")).stderr).toContain("0:00:03.000  logger  ERROR: clean");
  });

  test("one that ignores it is killed, and leaves nothing in the trace", async () => {
    const file = scenarioWith("signal.signal(signal.SIGTERM, signal.SIG_IGN)\nwhile True: time.sleep(1)");
    for (const out of await runBothWays(file)) expect(readJsonLines(out, "trace.jsonl")).toEqual([]);
  });

  test("but not at a power cut", async () => {
    const script = [{ at: "1s", fault: "power-off", node: "logger" }];
    for (const out of await runBothWays(scenarioWith(LEAVES, ON_DISK, { script }))) {
      expect([printed(out), existsSync(join(out, "disks/logger/report"))]).toEqual([["ready"], false]);
    }
  });

  test.each(["up", "wire"])("so it does when %s is stopped", async (command) => {
    const [scenario, out] = [scenarioWith(LEAVES, JUDGED, LIVE), tempFolder()];
    const lab = await (command === "up"
      ? startUp(scenario, "--out", out)
      : startProcesses({ scenario, nodes: ["logger"], wireFlags: ["--out", out] }));
    await lab.untilStatus("rs485", ({ t }) => t > 1e9);
    await lab[command].stop("SIGINT");
    expect([lab[command].status, printed(out), stored(out, "report")]).toEqual([
      0,
      ["ready", "ERROR: clean shutdown"],
      "written",
    ]);
    await expectReplay(out);
  });
});

describe("{disk}", () => {
  const RESUMES = `
with open("state.csv", "a") as state:
  print("resuming after", state.tell(), "bytes")
  state.write("row\\n")
time.sleep(9)`;

  test("starts with the node's files, survives a power cut, is fresh for each run and ends in the record", async () => {
    const script = [{ at: "1s", every: "1s", times: 2, fault: "power-off", node: "logger", for: "100ms" }];
    const file = scenarioWith(RESUMES, ON_DISK, { files: { "state.csv": "head\n" }, script });
    for (const out of await runBothWays(file)) {
      expect(printed(out)).toEqual([5, 9, 13].map((bytes) => `resuming after ${bytes} bytes`));
      expect(stored(out, "state.csv")).toBe("head\nrow\nrow\nrow\n");
    }
    expect(readdirSync(join(file, "..")).sort()).toEqual(["program.py", "s.json"]);
  });

  test("stands in a command and its environment, and keeps an empty folder and a file above the broker's limit", async () => {
    const source = `
if os.path.exists(sys.argv[1]): print(os.path.getsize(sys.argv[1]), os.listdir(os.environ["SPOOL"]))
else: os.mkdir(os.environ["SPOOL"]); open(sys.argv[1], "wb").write(bytes(15_000_000))
time.sleep(9)`;
    const exec = { command: ["./program.py", "{disk}/big"], env: { SPOOL: "{disk}/spool" } };
    const script = [{ at: "1s", fault: "power-off", node: "logger", for: "100ms" }];
    for (const out of await runBothWays(scenarioWith(source, exec, { script }))) {
      expect([printed(out), readdirSync(join(out, "disks/logger/spool"))]).toEqual([["15000000 []"], []]);
    }
  });

  test("fails under disk-error, and keeps what was written before it", async () => {
    const source = `
log = os.open("log", os.O_WRONLY | os.O_CREAT)
for word in "before", "during":
  try: os.write(log, word.encode()); print("written")
  except OSError as error: print(error.strerror)
  time.sleep(2)`;
    const script = [{ at: "1s", fault: "disk-error", node: "logger" }];
    for (const out of await runBothWays(scenarioWith(source, ON_DISK, { script }))) {
      expect([printed(out), stored(out, "log")]).toEqual([["written", "Input/output error"], "before"]);
    }
  });

  test("is saved from a live lab while its program runs, and survives the loss of the node's process", async () => {
    const lab = await startProcesses({ scenario: scenarioWith(RESUMES, ON_DISK, LIVE), nodes: ["logger"] });
    await lab.untilStatus("rs485", ({ t }) => t > 1e9);
    expect(stored((await lab.saveAndReplay("rs485")).out, "state.csv")).toBe("row\n");
    await lab.nodes.logger.stop("SIGKILL");
    await lab.untilStatus("rs485", ({ nodes }) => nodes[0].state === "absent");
    lab.startNode("logger");
    await until(async () => printed((await lab.saveAndReplay("rs485")).out).includes("resuming after 4 bytes"));
  });

  test("makes a campaign repeatable, and without it the finding names the file and that remedy", async () => {
    const chaos = (exec) => multidrop("chaos", scenarioWith(RESUMES, exec), "--seeds", "2", "--out", tempFolder());
    expect(await chaos({})).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/FAILED: determinism.*state\.csv \(node logger\).*cwd: "\{disk\}"/s),
    });
    expect((await chaos(ON_DISK)).stdout).not.toContain("determinism, in");
  });
});

test("a campaign finds a race between threads, and its finding repeats it", async () => {
  // Between reading the count and storing it, a thread makes a system call that never blocks.
  const source = `
count = 0
def add():
  global count
  for _ in range(50):
    seen = count
    os.urandom(1); os.stat("/")
    count = seen + 1
start = time.monotonic() + 0.1
threads = [threading.Thread(target=lambda: (time.sleep(max(0, start - time.monotonic())), add())) for _ in range(2)]
for thread in threads: thread.start()
for thread in threads: thread.join()
print("right" if count == 100 else "WRONG")`;
  const [file, out] = [scenarioWith(source, { never: "WRONG" }, { duration: "1s" }), tempFolder()];
  expect(await multidrop("run", file)).toMatchObject({ status: 0 });
  expect(await multidrop("chaos", file, "--seeds", "6", "--out", out)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('It needs "preempt: true" on logger'),
  });
  const [finding] = readJson(out, "campaign.json").findings;
  expect(finding).toMatchObject({ check: "program-output", entries: 0 });
  expect(await multidrop("run", finding.scenario)).toMatchObject({ status: 1 });
});

test("so it does in a poller whose threads share the port, and takes every fault out of the finding", async () => {
  const plc = program([compile("racing-poller.c", "-pthread", "-lmodbus")], { never: "WRONG" });
  const meter = { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } };
  const [file, out] = [tempFile("s.json", { network: "rs485", duration: "2s", nodes: { plc, meter } }), tempFolder()];
  expect(await multidrop("run", file, "--show-output")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("read 101"),
  });
  // Under other faults this poller also fails to recover, which is slow to shrink, and is not the point here.
  const { stdout } = await multidrop("chaos", file, "--seeds", "24", "--faults", "drop", "--out", out);
  expect(stdout).toContain('"preempt: true" on plc');
  const finding = readJson(out, "campaign.json").findings.find(({ check }) => check === "program-output");
  expect(finding).toMatchObject({ entries: 0 });
  expect(await multidrop("run", finding.scenario)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("WRONG: two threads have the port"),
  });
});
