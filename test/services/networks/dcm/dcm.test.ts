import { describe, expect, test } from "vitest";
import { NETWORKS } from "../../../../services/networks/index.ts";
import { emitFrame } from "../../../../shared/bitbus/frame.ts";
import { RAC } from "../../../../shared/bitbus/message.ts";
import { toHex } from "../../../../shared/kernel/bytes.ts";
import { resolveScenario } from "../../../../shared/scenario/resolve.ts";
import { inject, order, rig, SLAVE } from "../../../shared/bitbus/rig.ts";
import { simulate } from "../../../support/simulate.ts";
import { PLANTED } from "./planted.ts";

const sample = (duration, script) => simulate({ network: "dcm", duration, script });
const move = (at, position) => ({ at, node: "joystick", do: "move", args: { position } });
const type = (at, line) => ({ at, node: "master", do: "console", args: { line } });
const speeds = (run) => run.notes("motor-speed").map(({ speed }) => speed);
const shown = (run) => run.notes("display-shows").map(({ text }) => text);

describe("the sample application", () => {
  test("the motor follows the joystick through noise and each slave's power cycle", () => {
    const run = sample("16s", [
      { at: "1s", fault: "noise", bitErrorRate: 2e-3, for: "6s" },
      move("2s", 100),
      move("5s", -60),
      { at: "8s", fault: "power-off", node: "motor", for: "1s" },
      { at: "11s", fault: "power-off", node: "joystick", for: "1s" },
      move("14s", 0),
    ]);
    expect(speeds(run)).toEqual([40, 100, -60, -60, 0]);
    expect(run.metrics.retries).toBeGreaterThan(10);
    expect(run.violations).toEqual([]);
  });

  test("the shaft turns at the speed that it is given", () => {
    const { results, notes } = sample("3s", [{ at: "2.5s", node: "motor", do: "shaft" }]);
    const steps = Math.trunc((40 * (2.5e9 - notes("motor-speed")[0].t)) / 1e9);
    expect(results[0].value).toEqual({ speed: 40, steps, degrees: (360 * steps) / 200 });
  });

  test("the four menu items, with the display noticing when polling stops", () => {
    const lines = { "1s": "3 -127", "2s": "4 Two pieces of text", "3s": "4", "4s": "3", "5s": "2", "8s": "1" };
    const run = sample(
      "9s",
      Object.entries(lines).map(([at, line]) => type(at, line)),
    );
    expect(speeds(run)).toEqual([40, -127, 40]);
    const [forward, reverse] = ["  40 >>>", "-127 <<<<<<<<"];
    expect(shown(run)).toEqual([forward, reverse, "Two pieces of text", reverse, forward, "NOT POLLED", forward]);
    expect(run.frames.filter(({ t }) => t > 5.1e9 && t < 8e9)).toEqual([]);
  });

  test("text that the display cannot show is refused", () => {
    expect(sample("1s", [type("0s", "4 Grüße")]).results[0].error).toContain("ASCII");
  });
});

describe("the host", () => {
  const read = order(RAC.EXT_IO_READ, "ff00");

  test("ends the orders in hand when it resets its board, and goes on", () => {
    const { replies, violations } = rig([read, { at: "0.102s", node: "master", do: "reset-board" }, read]);
    expect([replies, violations]).toEqual([["91 ff00", "00 ff05"], []]);
  });

  test("loses no order round a reset of its own controller", () => {
    const script = [read, order(RAC.RESET_STATION, "", { node: 255 }), read].map((entry) => ({ ...entry, at: "0.1s" }));
    expect(rig(script)).toMatchObject({ replies: ["00 ff05", "none", "00 ff05"], violations: [] });
  });

  test("ends an order even if its controller has halted", () => {
    expect(rig([read], { nodes: { master: { failTest: 2 } } })).toMatchObject({ replies: ["91 ff00"], violations: [] });
  });

  test("reports a reset as delivered only if it was, however long it waits for its turn (8.4.8.2)", () => {
    const resets = [1, 2, 3, 4, 6, 7, SLAVE].map((node) => ({ ...order(RAC.RESET_STATION, "", { node }), at: "0.1s" }));
    const { replies, notes, violations } = rig(resets);
    expect([replies.toSorted(), violations]).toEqual([[...Array(6).fill("91"), "none"], []]);
    expect(notes("controller-reset", "slave")).toHaveLength(1);
  });

  test.each([
    ["a slow link", 9, { options: { replyTimeout: "200ms" } }],
    ["a halted controller", SLAVE, { nodes: { master: { failTest: 2 } } }],
    ["a halted controller, for itself", 255, { nodes: { master: { failTest: 2 } } }],
  ])("gets 91 for a reset that is lost in %s", (_, node, setup) => {
    expect(rig([order(RAC.RESET_STATION, "", { node })], setup).replies).toEqual(["91"]);
  });

  test("counts as answered the orders that reached a task", () => {
    const { metrics, results } = rig([read, order(0x7f), order(RAC.NODE_INFO, "", { node: 9 })]);
    // The first order has to connect, so it is the slower of the two that are answered.
    expect(metrics.p99OrderMs).toBeCloseTo(results[0].t / 1e6 - 100, 1);
    expect(metrics.p50OrderMs).toBeCloseTo(results[1].t / 1e6 - 300, 1);
    expect(metrics).toMatchObject({ orders: 2, failedOrders: 1 });
  });
});

describe("the wiring", () => {
  const resolve = (nodes, media) => resolveScenario({ network: "dcm", nodes, media }, NETWORKS);

  test.each([27, 28, 250])("with %i slaves, no segment has more than 28 loads", (count) => {
    const slaves = Array.from({ length: count }, (_, index) => [`s${index}`, { type: "slave", address: index + 1 }]);
    const { taps, segments } = resolve({ ...Object.fromEntries(slaves), master: {} }).media.bus;
    const loads = [
      ...taps.map(({ segment = "main" }) => segment),
      ...segments.flatMap(({ name, parent }) => [name, parent]),
    ];
    expect(Math.max(...loads.map((name) => loads.filter((other) => other === name).length))).toBe(28);
    expect(segments.length > 0).toBe(count > 27);
  });

  test("each of 250 slaves answers with its own address, through the repeaters", () => {
    const addresses = Array.from({ length: 250 }, (_, index) => index + 1);
    const others = addresses.filter((address) => address !== SLAVE);
    const nodes = Object.fromEntries(others.map((address) => [`s${address}`, { type: "slave", address }]));
    const script = addresses.map((node) => order(RAC.EXT_IO_READ, "ff00", { node }));
    const { replies, violations } = rig(script, { nodes, duration: "51s" });
    expect([replies, violations]).toEqual([addresses.map((address) => `00 ff${toHex([address])}`), []]);
  });

  test.each([
    [{ a: { type: "master" }, b: { type: "master" } }, {}, "nodes.b: is a second master"],
    [{ slave: { bus: "attic" } }, {}, 'no gateway leads to "attic"'],
    [{ slave: { address: 251 } }, {}, "use 1 to 250"],
    [{ slave: {} }, { bus: { bitRate: 9600 } }, "media.bus.bitRate: 9600 is not a BITBUS rate"],
  ])("refuses %j %j", (nodes, media, message) => {
    expect(() => resolve(nodes, media)).toThrow(message);
  });

  test.each([20, 54])("a gateway relays a burst of orders and a reset at message length %i", (messageLength) => {
    const far = (command, data) => ({ ...order(command, `0700${data}`, { node: 9, task: 1 }), at: "0.1s" });
    const { replies, violations } = rig([...Array(10).fill(far(RAC.EXT_IO_READ, "ff00")), far(RAC.RESET_STATION, "")], {
      options: { messageLength },
      nodes: { gateway: { address: 9 }, distant: { type: "slave", address: 7, bus: "far-bus" } },
    });
    expect([replies, violations]).toEqual([[...Array(10).fill("00 0700ff07"), "00 0700"], []]);
  });

  test("a gateway passes on the error for a reset that it could not deliver", () => {
    const reset = order(RAC.RESET_STATION, "0700", { node: 9, task: 1 });
    expect(rig([reset], { nodes: { gateway: { address: 9 } } }).replies).toEqual(["91 0700"]);
  });
});

describe("the checks", () => {
  test.each(PLANTED)("$check catches the bug: $bug", ({ check, network, script }) => {
    const scenario = { network: "dcm", duration: "15s", script };
    expect(simulate(scenario, [network]).violations).toContainEqual(expect.objectContaining({ check, known: false }));
    expect(simulate(scenario).violations).toEqual([]);
  });

  test("a forged SNRM makes a repeated order run twice, which is a known weakness", () => {
    const { violations } = rig([
      order(RAC.EXT_IO_XOR, "c001"),
      { at: "0.1012s", fault: "drop", from: "slave" },
      // The master would hear the forgery too, unless it were waiting for another slave.
      { ...order(RAC.NODE_INFO, "", { node: 9 }), at: "0.103s" },
      { ...inject({ type: "SNRM" }), at: "0.115s" },
    ]);
    expect(violations).toMatchObject([{ check: "runs-once", weakness: "forged-frame" }]);
  });

  test("a forgery that cannot move the slave's count excuses nothing", () => {
    const { network } = PLANTED.find(({ check }) => check === "runs-once");
    const nodes = { master: {}, motor: { address: SLAVE } };
    const script = [
      { ...order(RAC.EXT_IO_XOR, "c001"), at: "0.1s" },
      { at: "0.1012s", fault: "drop", from: "motor" },
      { ...order(RAC.NODE_INFO, "", { node: 9 }), at: "0.103s" },
      { ...inject({ type: "RNR", nr: 0 }), at: "0.115s" },
    ];
    const { violations } = simulate({ network: "dcm", duration: "1s", nodes, script }, [network]);
    expect(violations).toMatchObject([{ check: "runs-once", known: false }]);
  });

  test.each([
    ["a twin that is switched off", { twin: { type: "slave", address: SLAVE } }, { fault: "power-off", node: "twin" }],
    ["a jam that spoils a frame", {}, { at: "0.3s", fault: "jam", for: "300us" }],
  ])("%s does not excuse a slave that speaks unasked", (_, others, fault) => {
    const { network } = PLANTED.find(({ bug }) => bug === "a rejection is sent twice");
    const script = [
      { at: "0s", ...fault },
      { ...order(RAC.NODE_INFO), at: "0.3s" },
      { ...inject({ type: "RR", nr: 5 }), at: "0.315s" },
    ];
    const nodes = { master: {}, motor: { address: SLAVE }, ...others };
    const { violations } = simulate({ network: "dcm", duration: "1s", nodes, script }, [network]);
    expect(violations).toMatchObject([{ check: "speaks-when-asked", known: false }]);
  });

  test("damage that turns one good frame into another is a known weakness", () => {
    const [sent, heard] = [9, 5].map((address) => emitFrame(address, { type: "DISC" }));
    const bits = [...Array(32).keys()].filter((bit) => ((sent[bit >> 3] ^ heard[bit >> 3]) >> (bit & 7)) & 1);
    const { violations, frames } = rig([
      { fault: "flip", from: "master", bits },
      order(RAC.NODE_INFO, "", { node: 9 }),
    ]);
    expect(frames[0].bytes).toBe(toHex(sent));
    expect(violations).toMatchObject([{ check: "speaks-when-asked", weakness: "undetected-error" }]);
  });
});
