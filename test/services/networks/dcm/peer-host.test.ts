/** A real program as the master's host, with its bytes given as the TCP gateway would give them. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { NETWORKS } from "../../../../services/networks/index.ts";
import { MAX_PEER_BACKLOG } from "../../../../shared/bitbus/host/peer-host.ts";
import { LocalLink } from "../../../../shared/engine/local-link.ts";
import { Run } from "../../../../shared/engine/run.ts";
import { toHex } from "../../../../shared/kernel/bytes.ts";
import { MILLISECOND, SECOND } from "../../../../shared/kernel/time.ts";
import { resolveScenario } from "../../../../shared/scenario/resolve.ts";

const READ_JUMPERS = "0940050005ff00";
const JUMPERS = "09c0050000ff05";

function connected(master = {}, script = []) {
  const nodes = { master: { tcp: { listen: 0 }, ...master }, slave: { address: 5 } };
  const scenario = resolveScenario({ network: "dcm", nodes, script }, NETWORKS);
  const trace = [];
  const heard = [];
  const observer = { event: (event) => trace.push(event), toPeer: (_, bytes) => heard.push(toHex(bytes)) };
  const link = new LocalLink(scenario);
  const run = new Run(scenario, link, [observer]);
  const tell = (news, forNs = 200 * MILLISECOND) => {
    run.fromPeer("master", news);
    run.advanceNow(run.now + forNs);
    return heard.splice(0);
  };
  run.advanceNow(0);
  tell({ connected: true });
  return {
    run,
    link,
    trace,
    tell,
    send: (bytes, forNs) => tell({ bytes }, forNs),
    count: (what) => trace.filter((event) => event.what === what).length,
  };
}

test.each([
  ["an order", READ_JUMPERS, [JUMPERS]],
  ["an order without the source extension flag", "0900050005ff00", [JUMPERS]],
  ["an order with no data", "0740ff007f", ["07c0ff0096"]],
  ["two orders at once, with end-of-message bytes", `00${READ_JUMPERS}0000${READ_JUMPERS}00`, [JUMPERS, JUMPERS]],
  ["data that looks like a reset", "0b40050009" + "00000106", ["0bc0050000" + "00000106"]],
  ["an order to an absent slave", "0940060005ff00", ["09c0060091ff00"]],
  ["the longest length", `ff40050005${"00".repeat(248)}${READ_JUMPERS}`, [`14c0050091${"00".repeat(13)}`, JUMPERS]],
  ["a reply to nothing", `${"09d0050000ff00".repeat(9)}${READ_JUMPERS}`, [JUMPERS]],
])("a program sends %s", (_, sent, expected) => {
  const { send, count } = connected();
  expect(send(sent)).toEqual(expected);
  expect(count("controller-reset")).toBe(0);
});

test("a message may come a byte at a time", () => {
  const { send } = connected();
  expect(READ_JUMPERS.match(/../g).map((byte) => send(byte))).toEqual([[], [], [], [], [], [], [JUMPERS]]);
});

test("a program's orders show in the metrics and on the master's panel", () => {
  const { send, run, link } = connected();
  send(`${READ_JUMPERS.repeat(2)}0940060005ff00`);
  expect(run.tally.metrics(run.now)).toMatchObject({ orders: 2, failedOrders: 1 });
  expect(link.snapshot("master").view.orders).toEqual({ answered: 2, failed: 1 });
});

test.each(["01", "06"])("a length of %s resets the board, which forgets its orders and takes the next", (length) => {
  const { send, count } = connected();
  expect(send(`${"0940060005ff00".repeat(20)}${length}${READ_JUMPERS}`)).toEqual([JUMPERS]);
  expect(count("controller-reset")).toBe(1);
});

test("whatever a program has sent, 252 zeros and a reset bring it back into step", () => {
  const byte = fc.nat(255);
  const header = fc.tuple(byte, fc.constantFrom(0, 5, 6, 255), fc.constantFrom(0, 1, 0x10), fc.nat(0x13));
  const message = fc
    .tuple(header, fc.array(byte, { maxLength: 14 }))
    .map(([head, data]) => [7 + data.length, ...head, ...data]);
  const recovers = fc.property(fc.array(message, { maxLength: 40 }), fc.array(byte), (messages, junk) => {
    const { send } = connected();
    send(toHex([...messages.flat(), ...junk]), SECOND);
    send(`${"00".repeat(252)}01`);
    expect(send("0940ff0005fe00")).toEqual(["09c0ff0000fe21"]);
  });
  fc.assert(recovers, { seed: 1, numRuns: 50, examples: [[[], [0xff]]] });
});

test("a program that hangs up leaves neither half a message nor its replies to the next", () => {
  const { send, tell, count } = connected();
  send(`${READ_JUMPERS.repeat(10)}094005`, 0);
  expect(tell({ connected: false })).toEqual([]);
  expect(count("order-accepted")).toBe(10);
  expect(tell({ connected: true })).toEqual([]);
  expect(send(READ_JUMPERS)).toEqual([JUMPERS]);
});

test("a flood gets one answer for each order: 84 beyond the backlog", () => {
  const { send, count } = connected();
  const answers = send(READ_JUMPERS.repeat(2000), 20 * SECOND);
  const refused = answers.filter((answer) => answer !== JUMPERS);
  // Four of the controller's five buffers take an order at once.
  expect(refused).toEqual(new Array(2000 - 4 - MAX_PEER_BACKLOG).fill("09c0050084ff00"));
  expect([answers.length, count("host-backlog-full")]).toEqual([2000, refused.length]);
});

test("a reset empties the backlog of a board that takes nothing", () => {
  const { send } = connected({ failTest: 1 });
  expect(send(READ_JUMPERS.repeat(MAX_PEER_BACKLOG + 1))).toHaveLength(1);
  expect(send(`01${READ_JUMPERS}`)).toEqual([]);
});

test("the connection outlasts a power cut, in which bytes are lost", () => {
  const { send } = connected({}, [{ at: "100ms", fault: "power-off", node: "master", for: "200ms" }]);
  expect([send(READ_JUMPERS), send(READ_JUMPERS)]).toEqual([[], [JUMPERS]]);
});

test("an operator may reset the board, but not give orders behind the program's back", () => {
  const { trace, count } = connected({}, [
    { at: "10ms", node: "master", do: "order", args: { node: 5, command: 3 } },
    { at: "20ms", node: "master", do: "reset-board" },
  ]);
  expect(trace.filter(({ type }) => type === "result")).toMatchObject([
    { ok: false, error: "a real program is this board's host" },
    { ok: true },
  ]);
  expect(count("controller-reset")).toBe(1);
});

test("a program as a slave's host is given the orders for its extension, and its reply reaches the master", () => {
  const order = (at, extension) => ({
    at,
    node: "master",
    do: "order",
    args: { node: 5, task: 3, command: 0x44, data: "01", extension },
  });
  const nodes = { master: {}, slave: { address: 5, tcp: { listen: 0 } } };
  const scenario = resolveScenario(
    { network: "dcm", nodes, script: [order("100ms", false), order("200ms", true)] },
    NETWORKS,
  );
  const [results, heard] = [[], []];
  const event = ({ type, value }) => type === "result" && results.push(value);
  const run = new Run(scenario, new LocalLink(scenario), [{ event, toPeer: (_, bytes) => heard.push(toHex(bytes)) }]);
  run.advanceNow(0);
  run.fromPeer("slave", { connected: true });
  run.advanceNow(300 * MILLISECOND);
  expect(heard).toEqual(["087005034401"]);
  run.fromPeer("slave", { bytes: "09f0050300beef" });
  run.advanceNow(SECOND);
  expect(results).toEqual([
    { response: 0x80, data: "01" },
    { response: 0, data: "beef" },
  ]);
});
