/** A program that cannot go on in virtual time ends the run, with a message that names the cause. */
import { chmodSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ProgramRefusal } from "../../../shared/kernel/errors.ts";
import { tempFile } from "../../support/processes.ts";
import { BUILDS, compile, compileAll, PROGRAMS, PYTHON, python, runAlone, TRAPS_CPUID } from "./support.ts";

compileAll("runaways", [`${PROGRAMS}/runaways.c`], "-pthread");

const runaway = (...words) => runAlone(["./runaways", ...words.map(String)], { exec: { cwd: BUILDS } });

function expectRefusal(run, message) {
  expect(run).toThrow(new ProgramRefusal(`node near: ${message}`));
}

function expectDone({ output, violations }) {
  expect([output.at(-1), violations]).toEqual(["done", []]);
}

const FIRST_ID = 4194305;

describe("a spin without a system call", () => {
  test("is refused in a lone thread", () => {
    expectRefusal(
      () => runaway("spin"),
      "./runaways is spinning: it used 3 s of processor time without waiting or reading a clock",
    );
  });

  test("is refused among threads, if none of them ends it", () => {
    expectRefusal(
      () => runaway("spin_in_a_thread"),
      `./runaways is spinning: thread ${FIRST_ID + 1} was interrupted 10 times, and never waited or read a clock`,
    );
  });

  test("goes on with a warning, if another thread ends it", () => {
    const run = runaway("spin_until_another_acts");
    expectDone(run);
    expect(run.warnings).toEqual([
      "a thread of the program computed for so long without a system call that it was interrupted; unless it was spinning until another acted, this run may not repeat",
    ]);
  });

  test.runIf(TRAPS_CPUID)("takes virtual time, if it is on an instruction that the supervisor answers", () => {
    expectDone(runaway("spin_on_cpuid"));
  });
});

describe("a deadlock is refused, and says what each thread waits for", () => {
  const LOCK = "a lock, a condition or another thread";
  const waits = (index, what, name = "runaways") => `thread ${FIRST_ID + index} (${name}) waits for ${what}`;

  test.each([
    ["one thread and its own mutex", ["lock_twice"], [waits(0, LOCK)]],
    ["two threads and two mutexes", ["cross_locks"], [waits(0, LOCK), waits(1, LOCK, "worker")]],
    ["two processes and two pipes", ["cross_pipes"], [waits(0, "a pipe"), waits(1, "a pipe")]],
    [
      "more threads than it names",
      ["queue_for_a_held_lock", 7],
      [...Array.from({ length: 6 }, (_, index) => waits(index, LOCK)), "and so do the rest"],
    ],
  ])("%s", (_, words, parts) => {
    expectRefusal(() => runaway(...words), `./runaways is deadlocked: ${parts.join("; ")}`);
  });

  test("a shell and its child, with the last line printed", () => {
    expectRefusal(
      () => runAlone(["sh", "-c", "echo waiting; ./runaways lock_twice; exit"], { exec: { cwd: BUILDS } }),
      `sh is deadlocked: ${waits(0, "a child", "sh")}; ${waits(1, LOCK)} (it last printed "waiting")`,
    );
  });

  test("two processes and their TCP connection", () => {
    const source = `import os, socket
listener = socket.create_server(("127.0.0.1", 502))
end = socket.create_connection(("127.0.0.1", 502)) if os.fork() else listener.accept()[0]
end.recv(1)`;
    const parts = [0, 1].map((index) => waits(index, "the other end of a socket", "python3"));
    expectRefusal(() => runAlone(python(source)), `${PYTHON} is deadlocked: ${parts.join("; ")}`);
  });

  test("but not while a server waits for its first client", () => {
    expectDone(runAlone(python('import socket; print("done"); socket.create_server(("127.0.0.1", 502)).accept()')));
  });

  test("but not while one thread waits for the device", () => {
    const source = `import os, threading
reader = threading.Thread(target=os.read, args=(os.open("/dev/ttyUSB0", os.O_RDONLY), 1))
reader.start()
print("done")
reader.join()`;
    expectDone(runAlone(python(source)));
  });
});

describe("a flood is refused just past its limit", () => {
  test("of threads", () => {
    expectDone(runaway("have_threads", 1024));
    expectRefusal(
      () => runaway("have_threads", 1025),
      "./runaways starts a flood of threads: a node may have 1024 at once",
    );
  });

  test("of children, of which only the living count", () => {
    expectDone(runaway("have_processes", 256));
    expectDone(runaway("have_children_in_turn", 257));
    expectRefusal(
      () => runaway("have_processes", 257),
      "./runaways starts a flood of children: a node may have 256 processes at once",
    );
  });

  test("of output", () => {
    expectDone(runaway("print_megabytes", 15));
    expectRefusal(
      () => runaway("print_megabytes", 17),
      `./runaways is spinning: it printed 16 MB without waiting or reading a clock (it last printed "${"x".repeat(200)}")`,
    );
  });

  const onDisk = (line) => runAlone(["sh", "-c", `${line} && echo done`], { exec: { cwd: "{disk}" } });
  const REMEDY = "write less, or write to a real folder instead";

  test("of bytes on the disk", () => {
    expectDone(onDisk(`truncate -s ${2 ** 24} log`));
    expectRefusal(
      () => onDisk(`truncate -s ${2 ** 24 + 1} log`),
      `its program has put more than 16 MB on {disk}, counting "log"; ${REMEDY}`,
    );
  });
});

describe("a program that cannot start is refused", () => {
  const MISSING = "cannot be started, since the interpreter or loader that it names is missing";

  test("for a missing interpreter", () => {
    const script = tempFile("poller", "#!/no/such/python\n");
    chmodSync(script, 0o755);
    expectRefusal(() => runAlone([script]), `${script} ${MISSING}`);
  });

  test("for a file that is not executable", () => {
    const script = tempFile("poller", "#!/bin/sh\n");
    const remedy = "use chmod +x, and keep it on a disk that is not mounted noexec";
    expectRefusal(() => runAlone([script]), `${script} is not executable; ${remedy}`);
  });

  test("for a missing loader", () => {
    const foreign = compile("runaways.c", "-pthread", "-Wl,--dynamic-linker=/no/such/ld.so");
    expectRefusal(() => runAlone([foreign]), `${foreign} ${MISSING}`);
  });

  test("for a missing folder", () => {
    expectRefusal(
      () => runAlone(["true"], { exec: { cwd: "/no/such/folder" } }),
      "there is no folder /no/such/folder for true to run in; say where it is now in the scenario, or give run or replay --cwd FOLDER",
    );
  });
});

describe.runIf(process.arch === "x64")("32 bits are refused", () => {
  const CAUSE = "is a 32-bit program, or makes 32-bit system calls";

  test("in a whole program", () => {
    const i386 = compile("i386.S", "-m32", "-nostdlib", "-static");
    expectRefusal(() => runAlone([i386]), `${i386} ${CAUSE}`);
  });

  test("in one call", () => {
    expectRefusal(() => runaway("call_as_32_bits"), `./runaways ${CAUSE}`);
  });
});
