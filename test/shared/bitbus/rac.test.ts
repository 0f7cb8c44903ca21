/** Each command of chapter 8 and of release 2, sent over the bus. */
import { describe, expect, test } from "vitest";
import { RAC } from "../../../shared/bitbus/message.ts";
import { order, repliesTo, rig } from "./rig.ts";

const idle = (name, fields) => ({
  name,
  priority: 1,
  initial: false,
  *run(system) {
    yield* system.wait(0);
  },
  ...fields,
});
const functionIds = order(RAC.GET_FUNCTION_IDS, "00".repeat(8));
const drive = (port, levels) => ({ node: "slave", do: "drive", args: { port, levels } });
const inspect = { node: "slave", do: "inspect" };

describe("task control", () => {
  test("CREATE_TASK gives the id, GET_FUNCTION_IDS shows it, and DELETE_TASK frees it (8.4.1, 8.4.2, 8.4.5)", () => {
    const script = [order(RAC.CREATE_TASK, "1010"), functionIds, order(RAC.DELETE_TASK, "01"), functionIds];
    expect(repliesTo(script, { tasks: [idle("a", { functionId: 24 })] })).toEqual([
      "01 1010",
      "00 0118000000000000",
      "00 01",
      "00 0100000000000000",
    ]);
  });

  test("they pass on the system calls' errors", () => {
    const create = (address) => order(RAC.CREATE_TASK, address);
    const tasks = [idle("a", { functionId: 24 }), idle("b", { registerBank: 0 })];
    const script = [create("1010"), create("1010"), create("1020"), create("2345"), order(RAC.DELETE_TASK, "06")];
    expect(repliesTo(script, { tasks })).toEqual(["01 1010", "83 1010", "82 1020", "80 2345", "80 06"]);
  });

  test("a descriptor downloaded to FFF0 starts at the next reset (7.3)", () => {
    const script = [
      order(RAC.DOWNLOAD_CODE, "fff0 aa55 001e 08 37 02 0000 ffff"),
      order(RAC.RESET_STATION),
      functionIds,
    ];
    expect(repliesTo(script).at(-1)).toBe("00 0137000000000000");
  });

  describe("a chain of descriptors that wraps round a 4K ROM", () => {
    const restarted = (...descriptors) =>
      rig([...descriptors.map((hex) => order(RAC.DOWNLOAD_CODE, hex)), order(RAC.RESET_STATION), functionIds], {
        slave: { codeMemory: "4k" },
      });
    const buffersOf = (run) => run.snapshot("slave").view.buffers.all;

    test("ends at the duplicate function id, and takes each stack once (Figure 7-7)", () => {
      const run = restarted("f004 aa55 0002 08 37 02 0000 0014", "fff0 aa55 0ff0 08 17 03 0010 0fec");
      expect([run.replies.at(-1), buffersOf(run)]).toEqual(["00 0117370000000000", 4]);
      expect(run.notes("initialisation-stopped")).toMatchObject([{ descriptor: 3, status: 0x83 }]);
    });

    test("starts a private task until there are eight, and takes seven stacks (7.1)", () => {
      const run = restarted("fff0 aa55 0ff0 04 ff 03 0000 1000");
      expect([run.replies.at(-1), buffersOf(run)]).toEqual(["00 01ffffffffffffff", 4]);
    });

    test("reserves a data descriptor's bytes once", () => {
      expect(buffersOf(restarted("fff0 aa55 0000 0000 00 00 14 1000"))).toBe(4);
    });

    test("says so if the stacks leave no room for a buffer", () => {
      expect(restarted("fff0 aa55 0ff0 60 17 03 0000 ffff").notes("no-buffers")).toHaveLength(1);
    });
  });

  test("RESET_STATION has no reply; it lifts protection, clears the ports and keeps external RAM (8.4.8)", () => {
    const before = [order(RAC.EXT_IO_WRITE, "c0ff"), order(RAC.EXT_DNLOAD, "030042"), order(RAC.RAC_PROTECT, "01")];
    const after = [order(RAC.EXT_IO_READ, "c0ff"), order(RAC.EXT_UPLOAD, "030000")];
    const { replies, wire } = rig([...before, order(RAC.RESET_STATION), ...after]);
    expect(replies.slice(3)).toEqual(["none", "00 c000", "00 030042"]);
    expect(wire).toContain("RR i I rr DISC ua SNRM ua");
  });

  test("a reset that cannot be delivered gets the link's error (8.4.8.2)", () => {
    expect(repliesTo([order(RAC.RESET_STATION, "", { node: 9 })])).toEqual(["91"]);
  });

  test("RAC_PROTECT suspends all twelve memory and I/O commands, and nothing else (8.4.6)", () => {
    const accesses = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 17, 18].map((command) => order(command, "c0ff"));
    const protect = (flag) => order(RAC.RAC_PROTECT, flag);
    expect(repliesTo([protect("01"), ...accesses, functionIds, protect("00"), order(RAC.EXT_IO_READ, "c0ff")])).toEqual(
      ["00 01", ...Array(12).fill("95 c0ff"), "00 0100000000000000", "00 00", "00 c000"],
    );
  });

  test("NODE_INFO gives the device, the release, the mode and the message length", () => {
    expect(repliesTo([order(RAC.NODE_INFO)], { options: { messageLength: 54 } })).toEqual(["00 69383034342032300136"]);
  });

  test("OFFLINE makes a master resynchronise, and is refused by a slave", () => {
    const read = order(RAC.EXT_IO_READ, "ff00");
    const { replies, wire } = rig([read, order(RAC.OFFLINE, "05", { node: 255 }), order(RAC.OFFLINE, "05")]);
    expect(replies).toEqual(["00 ff05", "00 05", "93 05"]);
    expect(wire).toBe("DISC ua SNRM ua I rr RR i DISC ua SNRM ua I rr RR i");
  });

  test("an unknown command gets 96, and one without its parameters 91", () => {
    const short = [RAC.CREATE_TASK, RAC.DELETE_TASK, RAC.RAC_PROTECT, RAC.OFFLINE, RAC.EXT_UPLOAD, RAC.INT_READ];
    const script = [order(0x13), ...short.map((command) => order(command)), order(RAC.EXT_IO_WRITE, "c0ffc2")];
    expect(repliesTo(script)).toEqual(["96", ...Array(6).fill("91"), "91 c0ffc2"]);
  });
});

describe("memory", () => {
  test("INT_WRITE and INT_READ take six pairs, within 192 bytes (8.4.7, 8.4.10)", () => {
    const script = [
      order(RAC.INT_WRITE, "2901 2a02 2b03 2c04 bf05 c006"),
      order(RAC.INT_READ, "c000 bf00 2c00 2b00 2a00 2900"),
    ];
    expect(repliesTo(script)).toEqual(["00 29012a022b032c04bf05c006", "00 c0ffbf052c042b032a022901"]);
  });

  test("EXT_DNLOAD and EXT_UPLOAD move eleven bytes, and no more (8.4.3, 8.4.9)", () => {
    const block = "0102030405060708090a0b";
    const upload = (bytes) => order(RAC.EXT_UPLOAD, `0300${"00".repeat(bytes)}`);
    const { replies, results } = rig([order(RAC.EXT_DNLOAD, `0300${block}`), upload(11), upload(12)]);
    expect(replies).toEqual([`00 0300${block}`, `00 0300${block}`]);
    expect(results[2].error).toBe("the data is 14 bytes, and a message holds 13; raise messageLength");
  });

  test.each([
    ["2k", ["42", "42", "ff"]],
    ["32k", ["00", "00", "ff"]],
  ])("a %s RAM repeats across the lower 32K only (11.3.4.3)", (dataMemory, bytes) => {
    const uploads = ["0b00", "7b00", "8300"].map((address) => order(RAC.EXT_UPLOAD, `${address}00`));
    const replies = repliesTo([order(RAC.EXT_DNLOAD, "030042"), ...uploads], { slave: { dataMemory } });
    expect(replies.slice(1).map((reply) => reply.slice(-2))).toEqual(bytes);
  });

  test.each([
    ["A", "00 9000ff"],
    ["B", "00 900042"],
  ])("only option B maps the data space to the code site: %s", (memoryOption, reply) => {
    const script = [order(RAC.EXT_DNLOAD, "900042"), order(RAC.UPLOAD_CODE, "900000")];
    expect(repliesTo(script, { slave: { memoryOption } })[1]).toBe(reply);
  });

  test.each([
    ["ram", "00 60001234"],
    ["eprom", "00 6000ffff"],
  ])("DOWNLOAD_CODE to a 16K %s, read at a mirror", (codeDevice, reply) => {
    const script = [order(RAC.DOWNLOAD_CODE, "20001234"), order(RAC.UPLOAD_CODE, "60000000")];
    expect(repliesTo(script, { slave: { codeDevice } })[1]).toBe(reply);
  });

  test("a longer message is set by a data descriptor at 1000", () => {
    const replies = repliesTo([order(RAC.UPLOAD_CODE, `1000${"00".repeat(11)}`)], { options: { messageLength: 54 } });
    expect(replies).toEqual(["00 1000aa55000000000036000000"]);
  });

  test.each([
    [375_000, "A", "01"],
    [62_500, "B", "13"],
    [2_400_000, "A", "00"],
  ])("the mode and address registers are at FFFE: %i bit/s, option %s", (bitRate, memoryOption, mode) => {
    const setup = { media: { bus: { bitRate } }, slave: { memoryOption } };
    expect(repliesTo([order(RAC.EXT_UPLOAD, "fffe0000")], setup)).toEqual([`00 fffe${mode}05`]);
  });
});

describe("the parallel ports (8.4.4, 13.6.2.1)", () => {
  test("pins are inverted, outputs loop back, and port B only reads", () => {
    const script = [
      drive("B", 0xf0),
      order(RAC.EXT_IO_WRITE, "c05a c1ff"),
      order(RAC.EXT_IO_READ, "c000 c100 c200"),
      inspect,
    ];
    const { replies, results } = rig(script);
    expect(replies).toEqual(["00 c05ac1ff", "00 c05ac10fc200"]);
    expect(results.at(-1).value.pins).toEqual({ A: 0xa5, B: 0xf0, C: 0xff });
  });

  test("EXT_IO_UPDATE reads back what the pins then are", () => {
    expect(repliesTo([drive("C", 0x7f), order(RAC.EXT_IO_UPDATE, "c201")])).toEqual(["00 c281"]);
  });

  test("set, reset and toggle on a mixed port leave its inputs as inputs only if masked", () => {
    const mask = order(RAC.EXT_IO_AND, "c00f");
    const read = order(RAC.EXT_IO_READ, "c000");
    const withInputsLow = (...orders) => repliesTo([drive("A", 0x5f), ...orders, drive("A", 0xff), read]);
    const set = order(RAC.EXT_IO_OR, "c003");
    expect(withInputsLow(set)).toEqual(["00 c0a3", "00 c0a3"]);
    expect(withInputsLow(set, mask).at(-1)).toBe("00 c003");
    expect(withInputsLow(set, order(RAC.EXT_IO_AND, "c00e")).at(-1)).toBe("00 c002");
    expect(withInputsLow(set, order(RAC.EXT_IO_XOR, "c006"), mask).at(-1)).toBe("00 c005");
  });
});

test.each([
  [undefined, { red: false, green: true }, "00 ff05"],
  [1, { red: false, green: false }, "91 ff00"],
  [2, { red: true, green: true }, "91 ff00"],
  [3, { red: true, green: false }, "91 ff00"],
  [4, { red: false, green: false }, "91 ff00"],
])("with power-up test %s failing, the LEDs show the last that passed (Table 11-1)", (failTest, leds, reply) => {
  const { replies, snapshot } = rig([order(RAC.EXT_IO_READ, "ff00")], { slave: { failTest } });
  expect([snapshot("slave").view.leds, replies]).toEqual([leds, [reply]]);
});
