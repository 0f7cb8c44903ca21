/** What a program meets here and not on Linux: seeded randomness, refusals and verdicts. See also linux.test.ts. */
import { chmodSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { tempFile } from "../../support/processes.ts";
import { compile, PYTHON, program, runWithPrograms } from "./support.ts";

const calls = compile("calls.c");

function runCommand(command, { script = [], seed, exec } = {}) {
  const send = (at, bytes) => ({ at, node: "far", do: "send", args: { bytes } });
  return runWithPrograms({
    seed,
    options: { protocol: "raw" },
    media: { bus: { bitRate: 10_000, format: "8N1" } },
    nodes: { near: program(command, exec), far: { type: "uart" } },
    script: [...script, send("100ms", "616263"), send("500ms", "640dff")],
  });
}

function wrapperScript() {
  const script = tempFile("python3", `#!/usr/bin/env bash\nexec "$(echo ${PYTHON})"\n`);
  chmodSync(script, 0o755);
  return script;
}

test.each([
  ["C", () => [calls, "randomness"]],
  ["C++", () => [compile("streams.cc")]],
  [
    "Python",
    () => [PYTHON, "-c", "import os, random; print(random.random(), os.urandom(4), hash('a'), {'a', 'b', 'c'})"],
  ],
])("the randomness of %s follows from the seed", (_, commandOf) => {
  const command = commandOf();
  const [first, again, other] = [1, 1, 2].map((seed) => runCommand(command, { seed }).lines("near"));
  expect(first).toEqual(again);
  expect(first.at(-1)).not.toBe(other.at(-1));
});

test("C++ streams, sleeps and timed waits are in virtual time", () => {
  const run = runCommand([compile("streams.cc")]);
  expect(run.lines("near").slice(0, 2)).toEqual(["30 ms", "abcd"]);
  expect(run.frames[0]).toMatchObject({ bytes: "6869" });
});

test("pyserial sets a rate that has no code, and Python's lines bear the time of their printing", () => {
  const source = `import serial, threading, time
port = serial.Serial("/dev/ttyUSB0", 10000, timeout=0.2, exclusive=True)
print(port.read(9))
threading.Event().wait(1)
print(port.in_waiting, time.strftime("%F %T"))`;
  const run = runCommand([PYTHON, "-c", source]);
  expect(run.lines("near")).toEqual(["b'abc'", "3 2020-01-01 00:00:01"]);
  const [first, second] = run.notes("terminal").map(({ t }) => t / 1e9);
  expect([first, second - first]).toEqual([expect.closeTo(0.2, 2), expect.closeTo(1, 3)]);
  expect(run.notes("format-mismatch")).toEqual([]);
});

test("a program at the wrong rate hears rubbish and is heard as rubbish, and a note says why", () => {
  const source = `import serial
port = serial.Serial("/dev/ttyUSB0", 19200, timeout=0.2)
port.write(b"UUUU")
print(port.read(9))`;
  const run = runCommand([PYTHON, "-c", source]);
  expect(run.lines("near")[0]).toMatch(/^b'.+\\x/);
  expect(run.notes("received", "far")[0].bytes).not.toContain("55");
  expect(run.notes("format-mismatch")).toMatchObject([{ program: "19200 8N1", medium: "10000 8N1" }]);
});

test("its words, environment and device are as written, and our credentials are withheld", () => {
  const source =
    "import os, sys; print(sys.argv[1:], os.environ['MODE'], os.path.exists('/dev/ttyS3'), [k for k in os.environ if 'NATS' in k])";
  process.env.NATS_PASSWORD = "secret";
  const exec = { device: "/dev/ttyS3", env: { MODE: "$HOME" } };
  const run = runCommand(["env", PYTHON, "-c", source, "--port={device}", "a b;*", "007"], { exec });
  delete process.env.NATS_PASSWORD;
  expect(run.lines("near")).toEqual(["['--port=/dev/ttyS3', 'a b;*', '007'] $HOME True []"]);
});

test("a program that opens another serial port is kept off it, and told", () => {
  const run = runCommand([calls, "opens_another"]);
  expect(run.notes("exited")).toMatchObject([{ code: 0 }]);
  expect(run.notes("program-warning")[0].text).toContain("opens /dev/ttyS7, but its device is /dev/ttyUSB0");
});

describe("a program that cannot be held is refused with the cause and the way out", () => {
  const python = (source) => [PYTHON, "-c", source];
  test.each([
    ["statically linked", () => [compile("calls.c", "-static"), "idles"]],
    ["did not load our library", () => ["env", "-u", "LD_PRELOAD", "/bin/true"]],
    ["starts a second thread", () => [calls, "threads"]],
    ["forks a child", () => [calls, "forks"]],
    ["forks a child", () => python("import subprocess; subprocess.run(['true'])")],
    ["forks a child.* is a shell script, so name the program", () => [wrapperScript()]],
    ["is spinning: it used 3 s", () => [calls, "spins"]],
    ["is spinning: it printed", () => [calls, "floods"]],
    ["waiting for something outside", () => [calls, "deadlocks"]],
    ["it listens on a socket", () => python("import socket; socket.create_server(('127.0.0.1', 0))")],
    [
      "outside the emulator: a socket",
      () => python("import select, socket; select.select([socket.socket(type=socket.SOCK_DGRAM)], [], [], 1)"),
    ],
  ])("%s", (cause, commandOf) => {
    expect(() => runCommand(commandOf())).toThrow(new RegExp(`^node near: .*${cause}.*"tcp" and socat`));
  });
});

describe("the verdict", () => {
  const messages = (command, exec, script) =>
    runCommand(command, { exec, script }).violations.map(({ check, message }) => `${check}: ${message}`);

  test("is bad for a signal or a status, with the last line even if that is unfinished", () => {
    expect(messages([calls, "crashes"])).toEqual([
      'program-exit: the program of near was killed by SIGSEGV, after printing "last words"',
    ]);
    expect(messages([calls, "no such case"])).toEqual(["program-exit: the program of near exited with status 2"]);
  });

  test("follows prints and never", () => {
    expect(messages([calls, "idles"], { prints: "^started$", never: "stop" })).toEqual([]);
    expect(messages([calls, "idles"], { prints: "^stopped$", never: "sta" })).toEqual([
      'program-output: the program of near printed "started"',
      "program-output: the program of near never printed a line that matches /^stopped$/",
    ]);
  });

  test("is not touched by a power cut, after which the program starts afresh", () => {
    const run = runCommand([calls, "idles"], { script: [{ at: "1s", fault: "power-off", node: "near", for: "2s" }] });
    expect(run.notes("terminal").map(({ t }) => t)).toEqual([0, 3e9]);
    expect([run.violations, run.notes("exited")]).toEqual([[], []]);
  });
});
