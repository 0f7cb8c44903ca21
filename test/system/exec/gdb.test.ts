/** `--gdb`, with real gdb. Each session that changes nothing must leave the run's digest as it is without gdb. */
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { startGdb, waitingForGdb } from "../../support/gdb.ts";
import { multidrop, startMultidrop, tempFile, tempFolder, until } from "../../support/processes.ts";
import { compile, PYTHON, program } from "./support.ts";

const debugged = compile("debugged.c", "-g", "-pthread");
const METER = { type: "modbus-slave", address: 17, holding: { 0: 101 } };

const scenarioOf = (command, { exec, ...more } = {}) =>
  tempFile("s.json", {
    network: "rs485",
    duration: "3s",
    nodes: { plc: program(command, { preempt: true, ...exec }), meter: METER },
    ...more,
  });
const ending = (how, more) => scenarioOf([debugged, "{device}", how], more);
const waiting = (file, ...flags) => waitingForGdb(["run", file, "--gdb", "plc:0", ...flags]);

/** Gives what gdb showed, and how the run ended. */
async function debug(file, commands, ...flags) {
  const { command, address } = await waiting(file, ...flags);
  const { stdout: shown } = await startGdb(address, commands).ended;
  return { shown, ...(await command.ended) };
}

async function expectSameRun(file, { status, stdout }) {
  expect(stdout).toMatch(/^digest /m);
  expect(await multidrop("run", file)).toMatchObject({ status, stdout });
}

/** Gives what gdb showed. */
async function debugUnchanged(file, commands, ...flags) {
  const run = await debug(file, commands, ...flags);
  await expectSameRun(file, run);
  return run.shown;
}

const inOrder = (...parts) => new RegExp(parts.map((part) => part.source).join("[^]*"), "m");

test("it breaks, steps, watches and shows every thread, while virtual time stands still", async () => {
  const shown = await debugUnchanged(ending("none"), [
    ...["break value_in", "continue", "continue", "delete", "thread apply all backtrace", "info sharedlibrary"],
    ...["monitor time", "print/x *reply@5", "next", "print value", "finish", "monitor time"],
    ...["watch replies", "continue", "delete", "tbreak half", "continue", "finish", "print half(7)"],
    "continue",
  ]);
  expect(shown).toMatch(
    inOrder(
      /hit Breakpoint 1, value_in \(reply=.*debugged\.c:\d+/,
      /\/libc\.so/,
      /\$1 = \{0x11, 0x3, 0x2, 0x0, 0x65\}/,
      /\$2 = 101/,
      /Value returned is \$3 = 101/,
      /Old value = 2\nNew value = 3/,
      /Value returned is \$4 = 50\.5/,
      /\$5 = 3\.5/,
      /^(main|first|second) 50\.5 \d+$/,
      /exited normally/,
    ),
  );
  expect(shown.match(/^#\d+ .* in poll_meter /gm)).toHaveLength(3);
  const [before, after] = shown.match(/^0:00:00\.\d{9}$/gm);
  expect(after).toBe(before);
});

test("a thread's own variables are those of the thread that is selected", async () => {
  const shown = await debugUnchanged(ending("none"), [
    ...["tbreak value_in", "continue", "thread apply all print &errno"],
    "print &errno == ((int *(*)(void)) __errno_location)()",
  ]);
  expect(new Set(shown.match(/\(int \*\) 0x\w+/g)).size).toBe(3);
  expect(shown).toContain("$4 = 1\n");
});

test.each([1, 2, 3])("steps through calls that block and switch threads change nothing, with seed %i", async (seed) => {
  const shown = await debugUnchanged(ending("none", { seed }), [
    ...["tbreak main", "continue", "tbreak write", "continue", "stepi 400", "thread 2", "stepi 100", "next 5"],
    ...[
      'dprintf value_in,"decoding\\n"',
      "set scheduler-locking on",
      "stepi 50",
      "set scheduler-locking off",
      "continue",
    ],
  ]);
  expect(shown).toMatch(inOrder(/^decoding$/, /exited normally/));
});

test.runIf(process.arch === "x64")("a step over a system call ends at the next instruction", async () => {
  const script = tempFile("step.gdb", "while *(short *) $pc != 0x050f\nstepi\nend\nset $call = $pc\nstepi\n");
  const step = [`source ${script}`, "print $pc - $call"];
  // 0x050f is the instruction `syscall`. The supervisor answers the first call, and the second never returns.
  const commands = ["tbreak main", "continue", "tbreak write", "continue", ...step, "print $rax"];
  const shown = await debugUnchanged(ending("none"), [...commands, "tbreak _exit", "continue", `source ${script}`]);
  expect(shown).toMatch(inOrder(/\$1 = 2\n\$2 = 8/, /exited normally/));
});

test.each([
  ["crash", "SIGSEGV"],
  ["abort", "SIGABRT"],
])("it stops at a %s", async (how, signal) => {
  const shown = await debugUnchanged(ending(how), ["continue", "backtrace", "print half(1)", "continue"]);
  const [received, ended] = [`received signal ${signal}`, `terminated with signal ${signal}`].map((text) =>
    RegExp(text),
  );
  expect(shown).toMatch(inOrder(received, /finish \(ending=/, /\$1 = 0\.5/, ended));
});

test("the program gets its signals, even those that gdb takes for its own", async () => {
  const shown = await debugUnchanged(ending("signals"), Array(5).fill("continue"));
  expect(shown).toMatch(
    inOrder(/SIGINT/, /^signal 2$/, /SIGUSR1/, /^signal 10$/, /SIG36/, /^signal 36$/, /SIGTRAP/, /^signal 5$/),
  );
});

test("a forked child meets breakpoints until it calls execve", async () => {
  const shown = await debugUnchanged(ending("fork"), [
    ...["break in_child", "tbreak main", "continue", "break _exit", "continue", "info threads", "continue", "continue"],
  ]);
  expect(shown).toMatch(
    inOrder(/in_child \(generation=1\)/, /^\* .*of process 4194308/, /^replaced\nspawned$/, /Breakpoint 3.*_exit/),
  );
});

test("breakpoints last through a power cut, and the end of the run shows where the program waits", async () => {
  const script = [{ at: "1s", fault: "power-off", node: "plc", for: "1s" }];
  const file = scenarioOf(["sh", "-c", `sleep 0.1; ${debugged} {device} lives; true`], {
    exec: { cwd: "{disk}" },
    script,
  });
  const shown = await debugUnchanged(file, ["break recover", "continue", "monitor time", "continue", "backtrace"]);
  expect(shown).toMatch(
    inOrder(
      /executing new program/,
      /Breakpoint 1, recover/,
      /^0:00:02\.2/,
      /received signal SIGTERM/,
      /pause/,
      /finish/,
    ),
  );
});

test("a record is debugged, and still matches", async () => {
  const out = tempFolder();
  await multidrop("run", ending("crash"), "--out", out);
  const { command, address } = await waitingForGdb(["replay", out, "--exec", "--gdb", "plc:0"]);
  const { stdout } = await startGdb(address, ["break value_in", "continue", "finish"]).ended;
  expect(stdout).toMatch(inOrder(/Value returned is \$1 = 101/, /detached/));
  expect(await command.ended).toMatchObject({ status: 0, stdout: expect.stringContaining("matches the record") });
});

test("--gdb-program chooses among the programs of a node", async () => {
  const file = scenarioOf([PYTHON, "-c", `import os; os.system("${debugged} {device}")`]);
  const commands = ["break value_in", "continue"];
  expect(await debugUnchanged(file, commands, "--gdb-program", debugged)).toContain("Breakpoint 1, value_in");
  expect(await debugUnchanged(file, ["info inferiors"])).toContain("/python3");
  const { stderr } = await multidrop("run", file, "--gdb", "plc:0", "--gdb-program", "absent");
  expect(stderr).toContain("Nothing was debugged: plc started no program named absent");
});

test("a deadlock is shown before it ends the run", async () => {
  const { shown, status, stderr } = await debug(ending("deadlock"), ["continue", "backtrace", "continue"]);
  expect(shown).toMatch(inOrder(/The program is deadlocked/, /pthread_mutex_lock/, /finish/, /terminated/));
  expect([status, stderr]).toEqual([2, expect.stringContaining("is deadlocked")]);
});

test("Ctrl-C in gdb stops a program that makes no calls, and memory can be written", async () => {
  const { command, address } = await waiting(ending("spin"));
  const gdb = startGdb(address, ["continue", "backtrace", "set var spins = 0", "continue"]);
  await until(() => gdb.stdout.includes("spinning"));
  const { stdout } = await gdb.stop("SIGINT");
  expect(stdout).toMatch(inOrder(/received signal SIGINT/, /finish/, /exited normally/));
  expect(await command.ended).toMatchObject({ status: 0 });
});

test("kill ends the run", async () => {
  const { status, stderr } = await debug(ending("none"), ["break value_in", "continue", "kill"]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/node plc: \S+ was killed from gdb/)]);
});

test("the run goes on if gdb dies, in this life and the next", async () => {
  const file = ending("lives", {
    exec: { cwd: "{disk}" },
    script: [{ at: "1s", fault: "power-off", node: "plc", for: "1s" }],
  });
  const { command, address } = await waiting(file);
  await startGdb(address, ["break value_in", "continue", "python import os; os._exit(1)"]).ended;
  await expectSameRun(file, await command.ended);
});

describe("while it waits", () => {
  test("it listens on loopback alone, and lets in nothing but gdb", async () => {
    const { command, address } = await waiting(ending("none"));
    const port = Number(address.split(":")[1]);
    const listening = new RegExp(`(\\w+):${port.toString(16).padStart(4, "0")} 0+:0000 0A`, "gi");
    expect([...readFileSync("/proc/net/tcp", "utf8").matchAll(listening)].map(([, host]) => host)).toEqual([
      "0100007F",
    ]);
    for (const text of ["", "POST / HTTP/1.1\r\n\r\n$D#44"]) await once(connect(port, "127.0.0.1").end(text), "close");
    expect((await startGdb(address, ["break value_in", "continue"]).ended).stdout).toContain("Breakpoint 1, value_in");
    expect(await command.ended).toMatchObject({ status: 0 });
  });

  test.each(["SIGINT", "SIGTERM"])("%s ends it, and leaves nothing behind", async (signal) => {
    const TMPDIR = tempFolder();
    const { command } = await waitingForGdb(["run", ending("none"), "--gdb", "plc:0"], { env: { TMPDIR } });
    // The supervisor shares its standard error, so that closes only when both have gone.
    expect(await command.stop(signal)).toMatchObject({ status: signal });
    expect(readdirSync(TMPDIR).filter((name) => name.startsWith("multidrop-"))).toEqual([]);
  });
});

test.each([
  [["--gdb", "1234"], "--gdb takes a node and a port"],
  [["--gdb", "plc:65536"], "--gdb takes a node and a port"],
  [["--gdb", "plx:0"], "plc"],
  [["--gdb", "meter:0"], "node meter has no exec, so it has no program to debug; these have one: plc"],
  [["--gdb", "plc:0", "--distributed"], "leave out --distributed"],
  [["--gdb-program", "x"], "--gdb-program needs --gdb"],
])("%j is refused", async (flags, message) => {
  const refused = await multidrop("run", ending("none"), ...flags);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("a port that is in use is refused", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { port } = server.address();
  const refused = await startMultidrop(["run", ending("none"), "--gdb", `plc:${port}`]).ended;
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining(`port ${port}: it is in use`) });
});
