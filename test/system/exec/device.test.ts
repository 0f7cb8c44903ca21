/** A program's device, as libraries meet it on the bus, and at the path that the scenario gives it. */
import { mkdirSync, readdirSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { tempFolder } from "../../support/processes.ts";
import { compile, program, python, runWithPrograms } from "./support.ts";

function runCommand(command, exec) {
  const send = (at, bytes) => ({ at, node: "far", do: "send", args: { bytes } });
  return runWithPrograms({
    options: { protocol: "raw" },
    media: { bus: { bitRate: 10_000, format: "8N1" } },
    nodes: { near: program(command, exec), far: { type: "uart" } },
    script: [send("100ms", "616263"), send("500ms", "640dff")],
  });
}

test("C++ streams, sleeps and timed waits are in virtual time", () => {
  const run = runCommand([compile("streams.cc")]);
  expect(run.lines("near")).toEqual(["30 ms", "abcd"]);
  expect(run.frames[0]).toMatchObject({ bytes: "6869" });
});

test("pyserial sets a rate that has no code, and Python's lines bear the time of their printing", () => {
  const source = `import serial, threading, time
port = serial.Serial("/dev/ttyUSB0", 10000, timeout=0.2, exclusive=True)
print(port.read(9))
threading.Event().wait(1)
print(port.in_waiting, time.strftime("%F %T"))`;
  const run = runCommand(python(source));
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
  const run = runCommand(python(source));
  expect(run.lines("near")[0]).toMatch(/^b'.+\\x/);
  expect(run.notes("received", "far")[0].bytes).not.toContain("55");
  expect(run.notes("format-mismatch")).toMatchObject([{ program: "19200 8N1", medium: "10000 8N1" }]);
});

describe("the device works at another path", () => {
  const TALKS = `import serial, sys
from serial.tools.list_ports import comports
port = serial.Serial(sys.argv[1], 10000, timeout=0.2)
port.write(b"hi")
print(port.read(9))
for found in sorted(comports()): print(found.device, found.product)`;
  const BY_ID = "/dev/serial/by-id/usb-FTDI_FT232R_USB_UART_A5028-if00-port0";

  function expectTalk(run) {
    expect([run.lines("near")[0], run.frames[0].bytes]).toEqual(["b'abc'", "6869"]);
    expect([run.notes("program-warning"), run.violations]).toEqual([[], []]);
  }

  test.each([
    ["/dev/ttyS1", "/dev/ttyS1"],
    ["/dev/ttyACM3", "/dev/ttyACM3"],
    [BY_ID, "/dev/ttyUSB0"],
  ])("%s, and pyserial lists only %s", (device, listed) => {
    const run = runCommand(python(TALKS, "{device}"), { device });
    expectTalk(run);
    expect(run.lines("near").slice(1)).toEqual([`${listed} Emulated serial port`]);
  });

  test.each(["port", "./port", "../port", "links/port"])("%s, which leaves no file behind", (device) => {
    const folder = realpathSync(tempFolder());
    const cwd = join(folder, "work");
    mkdirSync(cwd);
    for (const opened of ["{device}", resolve(cwd, device)]) {
      expectTalk(runCommand(python(TALKS, opened), { device, cwd }));
    }
    expect(readdirSync(folder, { recursive: true })).toEqual(["work"]);
  });
});
