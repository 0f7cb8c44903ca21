/** Loading code, users' devices, and the rates of a synchronous bus. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { EVENT, INTERRUPT, IO_BASE, IO_SITE, RAC, withBoards } from "../../../../services/library/bitbus.ts";
import { loadScenario } from "../../../../services/loader/scenarios.ts";
import { instrument } from "../../../../services/networks/dcm/instrument.ts";
import { parse8051Hex } from "../../../../shared/bitbus/hardware/code-site.ts";
import { order, repliesTo, rig, SLAVE } from "../../../shared/bitbus/rig.ts";
import { simulate } from "../../../support/simulate.ts";

const COUNTER = readFileSync("examples/bitbus-8051/counter.hex", "utf8");
const END = ":00000001FF";

describe("Intel HEX", () => {
  test.each([
    ["line feeds", `:021000000102EB\n${END}\n`],
    ["a byte order mark, CRLF, lower case and a DOS end mark", `\ufeff:021000000102eb\r\n\r\n${END}\r\n\x1a`],
    ["records out of order, and one twice", `:0110010002EC\n:0110000001EE\n:0110010002EC\n${END}`],
    ["a linear address of 0 and a start address", `:020000040000FA\n:021000000102EB\n:0400000500001000E7\n${END}`],
    ["a segment address", `:020000020100FB\n:020000000102FB\n${END}`],
  ])("is read with %s", (_, text) => {
    expect([...parse8051Hex(text)].flat()).toEqual([0x1000, 1, 0x1001, 2]);
  });

  test.each([
    [`:0110000001EE\n\n:0110010002ED\n${END}`, "line 3 of the HEX has the checksum ED; its bytes give EC"],
    [`:0210000001ED\n${END}`, "line 1 of the HEX has 6 bytes, and its length byte calls for 7"],
    [`:01100000G1EE\n${END}`, "line 1 of the HEX must have pairs of hex digits"],
    [`:00000006FA\n${END}`, "line 1 of the HEX has the unknown record type 06"],
    [`:0110000001EE\n:0110000002ED\n${END}`, "line 2 of the HEX gives 1000 a second value"],
    [`:020000040001F9\n:0110000001EE\n${END}`, "line 2 of the HEX has data at 11000"],
    [`${END}\n:0110000001EE`, "line 2 of the HEX comes after the end record"],
    [":0110000001EE", "no end record"],
    ["task.hex", "for a file, write { include: task.hex }"],
    [`:0100000001FE\n${END}`, "has a byte at 0000, outside the code site; link it within 1000 to FFFF"],
    [`:0110000001EE\n:0150000002AD\n${END}`, "1000 and 5000, which are one cell of the device; raise codeMemory"],
  ])("%j is refused", (code, reason) => {
    expect(() => rig([], { slave: { code } })).toThrow(reason);
  });

  test.each([
    [{ RQWAYT: 0x90 }, "RQWAYT"],
    [{ RQWAIT: 0x1000 }, "out of range"],
    [{ RQWAIT: 0x90, RQALLOCATE: 0x90 }, "is also RQALLOCATE's"],
  ])("the system calls %j are refused", (systemCalls, reason) => {
    expect(() => rig([], { slave: { systemCalls } })).toThrow(reason);
  });
});

describe("download", () => {
  const download = (args) => ({ node: "master", do: "download", args: { node: SLAVE, code: COUNTER, ...args } });
  const ids = order(RAC.GET_FUNCTION_IDS);
  const outcome = (entries, slave) => {
    const { value, error } = rig(entries, { slave }).results.find((result) => result.do === "download");
    return error ?? value;
  };

  test("starts the task, on a slave or on the master's own controller", () => {
    expect(outcome([download({ create: 0x1000 })])).toEqual({ bytes: 67, task: 1 });
    expect(outcome([download({ node: 0xff, create: 0x1000 })])).toEqual({ bytes: 67, task: 1 });
  });

  test.each([
    [[download()], { codeDevice: "eprom" }, "the byte at 1000 does not read back"],
    [[download()], { memoryOption: "B" }, "the byte at 1000 does not read back"],
    [[download({ node: 9 })], {}, "DOWNLOAD_CODE at 1000 got 91, E_PROTOCOL_ERROR"],
    [[order(RAC.RAC_PROTECT, "01"), download()], {}, "got 95, E_RAC_PROTECTED"],
    [[download({ create: 0x1001 })], {}, "CREATE_TASK at 1001 got 80, E_EXIST"],
  ])("says why it failed (%#)", (entries, slave, reason) => {
    expect(outcome(entries, slave)).toContain(reason);
  });

  test.each([
    ["ram", "00"],
    ["nvram", "81"],
  ])("into %s outlasts a reset, and after a power cut the second function id is %s", (codeDevice, id) => {
    const cut = { at: "2s", fault: "power-off", node: "slave", for: "100ms" };
    const later = ["1s", "1500ms", "3s", "3500ms"].map((at) => ({ ...ids, at }));
    const replies = repliesTo([download(), { ...order(RAC.RESET_STATION), at: "600ms" }, cut, ...later], {
      slave: { codeDevice },
    });
    expect([replies[2], replies[4]]).toEqual(["00 0181000000000000", `00 01${id}000000000000`]);
  });
});

test("the example passes, and the page has a panel for each of its tasks", async () => {
  const { summary, snapshot } = simulate(await loadScenario("examples/bitbus-8051/8051.yaml"));
  expect(summary).toMatchObject({ ok: true, violations: [] });
  expect(summary.warnings).toBeUndefined();
  const panels = instrument.panels([{ name: "turnstile", type: "own", view: snapshot("turnstile").view }]);
  expect(panels).toMatchObject([{ title: "Task 1 of turnstile", state: "asleep in RQWAIT", alarm: false }]);
  expect(panels[0].widgets[0].rows).toContainEqual(["1016", "MOV R2,A"]);
});

describe("a user's device", () => {
  const converter = {
    name: "converter",
    at: IO_SITE.sbx0,
    size: 2,
    create({ after, interrupt }) {
      let sample = 0;
      const finish = (byte) => {
        sample = 2 * byte;
        interrupt(INTERRUPT.external1);
      };
      return {
        write: (_, byte) => after(50_000, () => finish(byte)),
        read: (register) => sample + register,
        reset: () => finish(0),
        view: () => ({ sample }),
      };
    },
  };
  function* run(system) {
    yield* system.wait(EVENT.interrupt);
    system.note("sampled", { byte: system.memory.readExternal(IO_BASE + IO_SITE.sbx0) });
  }
  const runOn = (entries) => {
    const tasks = [{ name: "sampler", priority: 2, interrupts: [INTERRUPT.external1], run }];
    const script = entries.map((entry, index) => ({ at: `${1 + index}s`, ...entry }));
    const nodes = { master: {}, slave: { type: "logger", address: SLAVE } };
    return simulate({ network: "dcm", nodes, script }, [withBoards({ logger: { tasks, devices: [converter] } })]);
  };

  test("is reached by RAC and by tasks, interrupts, and is reset with its board", () => {
    const inspect = { node: "slave", do: "inspect" };
    const { results, notes } = runOn([
      order(RAC.EXT_IO_WRITE, "8021"),
      order(RAC.EXT_IO_READ, "800081008200"),
      inspect,
      order(RAC.RESET_STATION),
      inspect,
    ]);
    expect(results[1].value.data).toBe("8042814382ff");
    expect([results[2], results[4]].map(({ value }) => value.devices.converter.sample)).toEqual([0x42, 0]);
    expect(notes("sampled")).toMatchObject([{ byte: 0x42 }]);
  });

  test("must give bytes, and have a place of its own", () => {
    expect(() => runOn([order(RAC.EXT_IO_WRITE, "80ff")])).toThrow(
      "register 0 of device converter is 510; use 0 to 255",
    );
    const fit = (...devices) => withBoards({ board: { devices } });
    expect(() => fit({ ...converter, at: 0xbf })).toThrow("from offset 40 to BF");
    expect(() => fit(converter, { ...converter, name: "twin", at: 0x81 })).toThrow(
      "converter and twin both have offset 81",
    );
  });
});

test.each([
  [2_400_000, 1_000_000, "00 ff05"],
  [500_000, 2_400_000, "00 ff05"],
  [2_400_000, 375_000, "91 ff00"],
  [375_000, 62_500, "91 ff00"],
])("on a bus of %i bit/s, a slave of %i answers %s", (busRate, bitRate, reply) => {
  const setup = { slave: { bitRate }, media: { bus: { bitRate: busRate } } };
  expect(repliesTo([order(RAC.EXT_IO_READ, "ff00")], setup)).toEqual([reply]);
});

test("a frame that is put together bit by bit is sampled at its sender's rate", () => {
  // The preamble has no bearing on a frame, so noise there leaves many frames whole.
  const setup = { slave: { bitRate: 1_000_000 }, media: { bus: { bitRate: 2_400_000, bitErrorRate: 0.002 } } };
  const { frames, metrics } = rig([{ node: "master", do: "scan", args: { slaves: [SLAVE] } }], {
    ...setup,
    duration: "1s",
  });
  const flippedPolls = frames.flatMap((frame, at) =>
    frame.from === "master" && frame.damaged ? [frames[at + 1]] : [],
  );
  expect(flippedPolls.some((next) => next?.from === "slave")).toBe(true);
  expect(metrics.orders).toBeGreaterThan(10);
});

test("RESET_STATION clears the port latches, and a host's order to address 0 gets 93", () => {
  const read = order(RAC.EXT_IO_READ, "c000c200");
  const entries = [order(RAC.EXT_IO_WRITE, "c055c2aa"), read, order(RAC.RESET_STATION), read, read];
  expect(repliesTo(entries)).toMatchObject({ 1: "00 c055c2aa", 4: "00 c000c200" });
  expect(repliesTo([order(RAC.GET_FUNCTION_IDS, "", { node: 0 })])).toEqual(["93"]);
});
