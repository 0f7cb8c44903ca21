import { describe, expect, test } from "vitest";
import { EVENT } from "../../../shared/bitbus/executive/task.ts";
import { RAC, replyTo } from "../../../shared/bitbus/message.ts";
import { fromHex } from "../../../shared/kernel/bytes.ts";
import { inject, order, rig, SLAVE } from "./rig.ts";

const CONNECT = "DISC ua SNRM ua";
const EXCHANGE = "I rr RR i";
const read = order(RAC.EXT_IO_READ, "ff00");
const toggle = order(RAC.EXT_IO_XOR, "c001");
const atOnce = (entries) => entries.map((entry) => ({ ...entry, at: "0.1s" }));

/** Holds each order for as many ticks as its command byte says. */
const slow = (name) => ({
  name,
  priority: 1,
  *run(system) {
    for (;;) {
      const { message } = yield* system.wait(EVENT.message);
      yield* system.wait(0, message.command);
      yield* system.sendMessage(replyTo(message, 0));
    }
  },
});

test("bare boards are silent, and one order is these frames and no more", () => {
  expect(rig([]).frames).toEqual([]);
  const { frames, replies } = rig([read]);
  expect(frames.map(({ bytes }) => bytes.slice(0, -4))).toEqual([
    ...["0553", "0573", "0593", "0573"],
    ...["05100940050005ff00", "0531", "0511", "053009c0050000ff05"],
  ]);
  expect(replies).toEqual(["00 ff05"]);
});

test("an order given at power-on waits for the power-up test", () => {
  expect(rig([{ ...read, at: "0s" }])).toMatchObject({ replies: ["00 ff05"], wire: `${CONNECT} ${EXCHANGE}` });
});

test("sequence numbers wrap at eight", () => {
  const { replies, wire } = rig(Array(20).fill(read));
  expect(replies).toEqual(Array(20).fill("00 ff05"));
  expect(wire).toBe([CONNECT, ...Array(20).fill(EXCHANGE)].join(" "));
});

test.each([62_500, 375_000, 500_000, 2_400_000])("at %i bit/s, a frame's time counts its inserted zeros", (bitRate) => {
  const { frames } = rig([order(RAC.EXT_DNLOAD, "0300ffffffffffffffff")], { media: { bus: { bitRate } } });
  for (const { bytes, start, t } of frames) {
    const bits = [...fromHex(bytes)].map((byte) => [...byte.toString(2).padStart(8, "0")].reverse().join("")).join("");
    expect(t - start).toBe(Math.round(((32 + bits.replaceAll("11111", "111110").length) * 1e9) / bitRate));
  }
  expect(frames).toHaveLength(8);
});

describe("recovery", () => {
  test.each([
    ["a lost order", { fault: "drop", from: "master" }, "I I rr RR i"],
    ["a damaged order", { fault: "flip", from: "master", bits: [50] }, "I I rr RR i"],
    ["a lost acknowledgement", { fault: "drop", from: "slave" }, "I rr I i"],
    ["a lost reply", { at: "0.502s", fault: "drop", from: "slave" }, "I rr RR i RR i"],
  ])("after %s, the order runs once", (_, fault, frames) => {
    const { wire, replies, violations } = rig([read, fault, toggle]);
    expect(wire).toBe(`${CONNECT} ${EXCHANGE} ${frames}`);
    expect(replies[1]).toBe("00 c001");
    expect(violations).toEqual([]);
  });

  test("error 91 leaves the outcome unknown, and nothing is sent again", () => {
    const lost = { fault: "drop", from: "slave", count: 2 };
    const { wire, replies } = rig([read, lost, toggle, order(RAC.EXT_IO_READ, "c000")]);
    expect(wire).toBe(`${CONNECT} ${EXCHANGE} I rr I i ${CONNECT} ${EXCHANGE}`);
    expect(replies.slice(1)).toEqual(["91 c001", "00 c001"]);
  });

  test("an absent slave costs two time-outs", () => {
    const { wire, replies, results } = rig([order(RAC.EXT_IO_READ, "ff00", { node: 9 })]);
    expect([wire, replies]).toEqual(["DISC DISC", ["91 ff00"]]);
    expect(results[0].t / 1e6 - 100).toBeCloseTo(20.5, 0);
  });

  test("a slave that has restarted rejects the next order, and takes the one after", () => {
    const { wire, replies } = rig([read, { fault: "power-off", node: "slave", for: "50ms" }, read, read]);
    expect(wire).toBe(`${CONNECT} ${EXCHANGE} I frmr ${CONNECT} ${EXCHANGE}`);
    expect(replies).toEqual(["00 ff05", "91 ff00", "00 ff05"]);
  });

  test("a refused DISC is repeated", () => {
    const script = [
      { at: "0s", fault: "drop", from: "slave" },
      { ...inject({ type: "FRMR" }), at: "0.101s" },
      { ...read, at: "0.1s" },
    ];
    expect(rig(script, { options: { retries: 0 } }).wire).toBe(`DISC ua FRMR ${CONNECT} ${EXCHANGE}`);
  });

  test("a reply that comes too late is not taken for a later order's", () => {
    const script = [order(150, "aa", { task: 1 }), { ...order(0, "bb", { task: 1 }), at: "0.21s" }];
    const { replies, violations } = rig(script, { tasks: [slow("a")], options: { orderTimeout: "100ms" } });
    expect(replies).toEqual(["91 aa", "00 bb"]);
    expect(violations).toEqual([]);
  });
});

describe("flow", () => {
  test("a slave out of buffers says RNR until it has one, and no order is lost", () => {
    const script = atOnce([1, 2, 3, 4, 5, 6, 7].map((n) => order(20, `0${n}`, { task: 1 })));
    const { wire, replies } = rig(script, { tasks: [slow("a")] });
    expect(wire).toMatch(/(I rr ){4}I rnr (RR rnr )+RR i/);
    expect(replies).toEqual([1, 2, 3, 4, 5, 6, 7].map((n) => `00 0${n}`));
  });

  test("replies may overtake one another", () => {
    const script = atOnce([order(50, "aa", { task: 1 }), order(5, "bb", { task: 2 })]);
    expect(rig(script, { tasks: [slow("a"), slow("b")] }).replies).toEqual(["00 bb", "00 aa"]);
  });

  test("at most seven orders are outstanding at a slave", () => {
    const sink = {
      name: "sink",
      priority: 1,
      *run(system) {
        for (;;) yield* system.deallocate((yield* system.wait(EVENT.message)).message.buffer);
      },
    };
    const { notes } = rig(atOnce(Array(9).fill(order(0, "", { task: 1 }))), { tasks: [sink], duration: "1s" });
    expect(notes("order-accepted")).toHaveLength(7);
  });

  test.each([20, 54])("a burst of orders is all answered at message length %i", (messageLength) => {
    expect(rig(atOnce(Array(60).fill(read)), { options: { messageLength } }).replies).toEqual(
      Array(60).fill("00 ff05"),
    );
  });
});

describe("a slave", () => {
  const order0 = (ns) => inject({ type: "I", nr: 0, ns, information: fromHex("0940050005ff00") });

  test.each([
    ["rejects a poll while disconnected", [inject({ type: "RR", nr: 0 })], "RR frmr"],
    ["rejects an order out of sequence", [inject({ type: "SNRM" }), order0(3), order0(0)], "SNRM ua I frmr I frmr"],
    ["rejects a false acknowledgement", [inject({ type: "SNRM" }), inject({ type: "RR", nr: 1 })], "SNRM ua RR frmr"],
    [
      "keeps its reply from a busy master",
      [inject({ type: "SNRM" }), order0(0), inject({ type: "RNR", nr: 0 })],
      "SNRM ua I rr RNR rr",
    ],
    ["ignores another address", [inject({ type: "SNRM" }, 6)], "SNRM"],
    ["ignores a bad FCS", [{ fault: "inject", bytes: "05930000" }], "SNRM"],
  ])("%s", (_, script, wire) => {
    expect(rig(script)).toMatchObject({ wire, violations: [] });
  });

  test.each([62_500, 1_000_000])("set to %i bit/s on a 375 kbit/s bus does not communicate", (bitRate) => {
    expect(rig([read, read], { slave: { bitRate } })).toMatchObject({ wire: "DISC DISC DISC DISC", violations: [] });
  });

  test("collides with another at its address", () => {
    const differ = { node: "twin", do: "drive", args: { port: "B", levels: 0x0f } };
    const { frames, replies } = rig([differ, order(RAC.EXT_IO_READ, "c100")], {
      nodes: { twin: { type: "slave", address: SLAVE } },
    });
    expect(frames.every(({ from, collided }) => from === "master" || collided)).toBe(true);
    expect(replies).toEqual(["91 c100"]);
  });

  test("with shorter buffers than the master's rejects a long order", () => {
    const script = [order(RAC.EXT_UPLOAD, "00".repeat(14)), read];
    const run = rig(script, { options: { messageLength: 54 }, slave: { messageLength: 20 } });
    expect(run).toMatchObject({ replies: [`91 ${"00".repeat(14)}`, "00 ff05"], violations: [] });
  });
});

test.each([
  ["a task that does not exist", { task: 3 }, "80 ff00"],
  ["a slave's missing extension", { extension: true }, "93 ff00"],
  ["a reserved address", { node: 251 }, "93 ff00"],
  ["node FF, the host's own controller", { node: 255 }, "00 ff00"],
])("an order to %s", (_, where, reply) => {
  expect(rig([order(RAC.EXT_IO_READ, "ff00", where)]).replies).toEqual([reply]);
});
