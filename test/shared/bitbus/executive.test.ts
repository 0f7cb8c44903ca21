/** The system calls of chapter 6 and the scheduling rules of chapter 5, tried by users' tasks. */
import { describe, expect, test } from "vitest";
import { withBoards } from "../../../services/networks/dcm/network.ts";
import { EVENT, INTERRUPT } from "../../../shared/bitbus/executive/task.ts";
import { newOrder, RAC, replyTo, STATUS } from "../../../shared/bitbus/message.ts";
import { order, rig, SLAVE } from "./rig.ts";

/** `run` gets the system and a way to log. */
const task = (name, priority, run, fields) => ({
  name,
  priority,
  run: (system) => run(system, (value) => system.note("log", { value })),
  ...fields,
});

function* sleeper(system) {
  yield* system.wait(0);
}

const dormant = (name, priority, fields) => task(name, priority, sleeper, { initial: false, ...fields });
const raise = (at, source) => ({ at, node: "slave", do: "interrupt", args: { source } });

/** Times are milliseconds from the end of the power-up test. */
function logOf(tasks, script = [], setup = {}) {
  const run = rig(script, { tasks, duration: "1s", ...setup });
  const entries = run.notes("log");
  return { ...run, log: entries.map(({ value }) => value), times: entries.map(({ t }) => Math.floor(t / 1e6) - 2) };
}

describe("buffers (6.2.1, 6.2.3)", () => {
  test.each([
    [20, 4, [92, 112, 132, 152, 172, 0]],
    [20, 30, [132, 152, 172, 0]],
    [54, 4, [138, 0]],
  ])(
    "with %i-byte messages and a %i-byte stack, the pool is what is left of 108 bytes",
    (messageLength, stackBytes, all) => {
      function* drain(system, log) {
        for (const _ of all) log(yield* system.allocate());
      }
      expect(logOf([task("a", 1, drain, { stackBytes })], [], { options: { messageLength } }).log).toEqual(all);
    },
  );

  test("a task that spins for a buffer gets the one that a higher task frees (Figures 6-1, 6-2)", () => {
    function* hog(system) {
      let last = 0;
      for (let buffer = 1; buffer !== 0; buffer = yield* system.allocate()) last = buffer;
      yield* system.wait(0, 50);
      yield* system.deallocate(last);
      yield* system.deallocate(last);
    }
    function* spin(system, log) {
      let buffer = 0;
      while (buffer === 0) buffer = yield* system.allocate();
      log(buffer);
      log(yield* system.allocate());
    }
    const { log, times } = logOf([task("hog", 2, hog), task("spin", 1, spin)]);
    expect(log).toEqual([172, 0]);
    expect(times[0]).toBeGreaterThanOrEqual(50);
    expect(times[0]).toBeLessThan(52);
  });

  test("a task that spins for ever does not keep RAC from answering", () => {
    function* spin(system) {
      for (;;) yield* system.getFunctionIds();
    }
    expect(logOf([task("spin", 3, spin)], [order(RAC.EXT_IO_READ, "ff00")]).replies).toEqual(["00 ff05"]);
  });
});

describe("creating and deleting (6.2.2, 6.2.4, 6.2.7, 7.1)", () => {
  const creating = (...names) =>
    task("parent", 1, function* (system, log) {
      for (const name of names) log(yield* system.createTask(system.descriptorOf(name)));
    });

  test("each new task's stack is a buffer, until E$BUFFERS", () => {
    const { log } = logOf([creating(...Array(6).fill("a")), dormant("a", 1)]);
    expect(log).toEqual([2, 3, 4, 5, 6, STATUS.E_BUFFERS]);
  });

  test("a ninth task is E$MAX$TASKS", () => {
    const six = [..."abcdef"].map((name) => task(name, 1, sleeper));
    expect(logOf([creating("a"), ...six]).log).toEqual([STATUS.E_MAX_TASKS]);
  });

  test("a bank is shared only within a priority, and E$REGS when none is left", () => {
    const others = [dormant("same", 1, { registerBank: 1 }), dormant("other", 2, { registerBank: 1 })];
    const { log } = logOf([
      creating("same", "other", "two", "two", "three"),
      ...others,
      dormant("two", 2),
      dormant("three", 3),
    ]);
    expect(log).toEqual([2, STATUS.E_REGS, 3, 4, STATUS.E_REGS]);
  });

  test("a duplicate function id ends initialisation", () => {
    const tasks = [9, 9, 10].map((functionId, index) => task(`t${index}`, 1, sleeper, { functionId }));
    const { replies, notes } = logOf(tasks, [order(RAC.GET_FUNCTION_IDS)]);
    expect(replies).toEqual(["00 0109000000000000"]);
    expect(notes("initialisation-stopped")).toMatchObject([{ descriptor: 2, status: STATUS.E_FID }]);
  });

  test("a deleted task's id is unknown until it is reused, and one that deletes itself ends there", () => {
    function* reaper(system, log) {
      log(yield* system.deleteTask(2));
      log(yield* system.deleteTask(2));
      log([...(yield* system.getFunctionIds())]);
      log(yield* system.createTask(system.descriptorOf("victim")));
      yield* system.deleteTask(system.taskId);
      log("still here");
    }
    const tasks = [task("reaper", 1, reaper, { functionId: 2 }), task("victim", 1, sleeper), task("local", 1, sleeper)];
    expect(logOf(tasks).log).toEqual([STATUS.E_OK, STATUS.E_EXIST, [1, 2, 0, 255, 0, 0, 0, 0], 2]);
  });

  test("orders that a deleted task had not read come back as errors", () => {
    const script = [order(7, "aa", { task: 1 }), order(RAC.DELETE_TASK, "01")];
    expect(logOf([task("deaf", 1, sleeper)], script).replies).toEqual(["80 aa", "00 01"]);
  });
});

describe("scheduling (5.3.1)", () => {
  const echo = (name, priority) =>
    task(name, priority, function* (system, log) {
      for (;;) log(`${name} got ${(yield* system.wait(EVENT.message)).message.command}`);
    });

  test("a higher task pre-empts the sender, which then resumes before its equals; they run in turn", () => {
    function* sender(system, log) {
      for (const destinationTask of [2, 1, 3]) {
        yield* system.sendMessage(newOrder({ sourceTask: system.taskId, destinationTask, command: 12, data: [4] }));
        log(`sent to ${destinationTask}`);
      }
    }
    expect(logOf([echo("a", 2), echo("b", 2), echo("high", 3), task("sender", 2, sender)]).log).toEqual([
      ...["sent to 2", "sent to 1", "high got 12", "sent to 3"],
      ...["b got 12", "a got 12"],
    ]);
  });

  test("creating a higher task runs it at once", () => {
    function* parent(system, log) {
      yield* system.createTask(system.descriptorOf("child"));
      log("parent");
    }
    function* child(system, log) {
      log("child");
      yield* sleeper(system);
    }
    expect(logOf([task("parent", 1, parent), task("child", 2, child, { initial: false })]).log).toEqual([
      "child",
      "parent",
    ]);
  });
});

describe("messages (6.2.8)", () => {
  const asking = (fields) =>
    task("asker", 1, function* (system, log) {
      const buffer = yield* system.allocate();
      const command = RAC.EXT_IO_READ;
      yield* system.sendMessage(newOrder({ buffer, sourceTask: system.taskId, command, data: [0xff, 0], ...fields }));
      const { message } = yield* system.wait(EVENT.message);
      log([message.command, ...message.data]);
    });

  test.each([
    ["the local RAC task", {}, [0, 0xff, SLAVE]],
    ["a task that does not exist", { destinationTask: 6 }, [STATUS.E_EXIST, 0xff, 0]],
    ["another slave", { node: 9 }, [STATUS.E_NO_DESTINATION_DEVICE, 0xff, 0]],
  ])("a slave's task sends to %s", (_, fields, reply) => {
    expect(logOf([asking(fields)])).toMatchObject({ log: [reply], frames: [] });
  });

  test.each([
    ["a slave", { node: SLAVE }, [0, 0xff, SLAVE]],
    ["an absent slave", { node: 9 }, [STATUS.E_PROTOCOL_ERROR, 0xff, 0]],
    ["its extension, which has no such task", { node: 0xff, destinationExtension: true }, [STATUS.E_EXIST, 0xff, 0]],
  ])("a master's task sends to %s", (_, fields, reply) => {
    expect(logOf([], [], { masterTasks: [asking(fields)] }).log).toEqual([reply]);
  });

  test("one for a remote task must be in a buffer, and fit it (5.3.3)", () => {
    const sending = (fields) => () => logOf([], [], { masterTasks: [asking({ node: SLAVE, ...fields })] });
    expect(sending({ buffer: 0 })).toThrow("not in a system buffer");
    expect(sending({ data: Array(14).fill(0) })).toThrow("21 bytes; a buffer holds 20");
  });
});

describe("waiting (6.2.9, 6.2.10)", () => {
  test("a time-out gives status 0, at once if it is 0, and follows the clock unit (Figure 6-19)", () => {
    function* waiter(system, log) {
      log((yield* system.wait(EVENT.message, 0)).status);
      log((yield* system.wait(EVENT.message, 20)).status);
      system.clockUnitUs = 10_000;
      log((yield* system.wait(EVENT.message, 20)).status);
    }
    expect(logOf([task("a", 1, waiter)])).toMatchObject({ log: [0, 0, 0], times: [0, 20, 220] });
  });

  test("an interval keeps its beat, is reset by a new one, and stops at 0", () => {
    function* ticker(system, log) {
      yield* system.setInterval(10);
      yield* system.wait(0, 25);
      for (let count = 0; count < 2; count++) log((yield* system.wait(EVENT.interval)).status);
      yield* system.wait(0, 5);
      yield* system.setInterval(10);
      log((yield* system.wait(EVENT.interval)).status);
      yield* system.setInterval(0);
      log((yield* system.wait(EVENT.interval, 100)).status);
    }
    expect(logOf([task("a", 1, ticker)])).toMatchObject({ log: [4, 4, 4, 0], times: [25, 30, 45, 145] });
  });

  test("events that have already happened are ORed together, with the latest interrupt's number", () => {
    function* waiter(system, log) {
      yield* system.setInterval(50);
      yield* system.wait(0, 200);
      log((yield* system.wait(0b111)).status);
    }
    const script = [order(1, "", { task: 1 }), raise("50ms", 0), raise("60ms", 3)];
    expect(logOf([task("a", 1, waiter, { interrupts: [0, 3] })], script).log).toEqual([0x37]);
  });
});

describe("interrupts (6.2.5, 6.2.6)", () => {
  test("a disabled interrupt is held until it is enabled, and one not assigned never comes", () => {
    function* handler(system, log) {
      yield* system.disableInterrupt(INTERRUPT.external1);
      yield* system.enableInterrupt(INTERRUPT.timer1);
      log((yield* system.wait(EVENT.interrupt, 100)).status);
      yield* system.enableInterrupt(INTERRUPT.external1);
      for (;;) log((yield* system.wait(EVENT.interrupt)).status);
    }
    const script = [raise("52ms", 2), raise("202ms", 3), raise("302ms", 2)];
    const run = logOf([task("a", 1, handler, { interrupts: [INTERRUPT.external1] })], script);
    expect(run).toMatchObject({ log: [0, 0x22, 0x22], times: [100, 100, 300] });
  });

  test("disabling timer 0 stops the system clock", () => {
    function* stopper(system) {
      yield* system.disableInterrupt(INTERRUPT.clock);
      yield* system.wait(EVENT.interrupt);
      yield* system.enableInterrupt(INTERRUPT.clock);
    }
    function* napper(system, log) {
      log((yield* system.wait(0, 10)).status);
    }
    const tasks = [task("napper", 2, napper), task("stopper", 1, stopper, { interrupts: [0] })];
    expect(logOf(tasks, [raise("102ms", 0)]).times).toEqual([110]);
  });
});

test("a user's board: a thermostat that works by itself and takes its set point over the bus", () => {
  function* thermostat(system) {
    let setPoint = 20;
    yield* system.setInterval(50);
    for (;;) {
      const { message } = yield* system.wait(EVENT.message | EVENT.interval);
      if (message) {
        setPoint = message.command;
        yield* system.sendMessage(replyTo(message, STATUS.E_OK));
      }
      system.memory.writeExternal(0xffc0, system.memory.readExternal(0xffc1) < setPoint ? 1 : 0);
    }
  }
  const heater = order(RAC.EXT_IO_READ, "c000");
  const sense25 = { node: "slave", do: "drive", args: { port: "B", levels: 0xff - 25 } };
  const script = [heater, sense25, heater, order(30, "", { task: 1 }), heater];
  const { replies } = rig(script, { tasks: [{ name: "thermostat", priority: 2, run: thermostat }] });
  expect(replies).toEqual(["00 c001", "00 c000", "00", "00 c001"]);
});

test("a task that no descriptor could hold is refused by name", () => {
  expect(() => withBoards({ bad: { tasks: [dormant("a", 5)] } })).toThrow("task a: priority is 5; use 1 to 4");
  expect(() => withBoards({ slave: { tasks: [] } })).toThrow("already has a node type named slave");
});
