import { describe, expect, test } from "vitest";
import { command, hexOf, IMPROVED, mail, nodesAt, onBus, runColan, textOf, upTo } from "./support.ts";

const BIT_NS = 1e9 / 9600;
const outline = ({ bus }) => bus.map(({ from, truncated }) => `${from}${truncated ? " cut off" : ""}`);

test("an idle network is silent", () => {
  expect(runColan([], { duration: "24h" }).trace).toEqual([]);
});

test("mail crosses the PC's line and the bus in the thesis's packets", () => {
  const run = runColan([mail("1s", 10, 11, "Hi")], { nodes: nodesAt([10, 11]) });
  expect(run.frames.map((frame) => [frame.medium, frame.port ?? frame.from, textOf(frame), frame.marked])).toEqual([
    ["node-10-pc", "pc", "[0B0A{}Hi\x1a]", undefined],
    ["node-10-pc", "host", "*TAKEN 0B\x1a\r\n", undefined],
    ["bus", "node-10", "\x0b\x0b[0A{}Hi\x1a\x97]", 2],
    ["bus", "node-11", "\x06", undefined],
    ["node-10-pc", "host", "*SENT 0B\x1a\r\n", undefined],
  ]);
  expect(run.bus[0].t - run.bus[0].start).toBe(Math.round(12 * 11 * BIT_NS));
  expect(run.values("mail")).toEqual([{ to: 11, acknowledged: true }]);
});

test("nodes 1 and 2 collide, and node 1 gets through first", () => {
  const run = runColan([mail("1s", 2, 4, "Two"), mail("1s", 1, 4, "One")]);
  expect(run.bus.slice(0, 2).map(textOf).sort()).toEqual(["\x04\x04[01", "\x04\x04[02"]);
  expect(outline(run).slice(2)).toEqual(["node-1", "node-4", "node-2", "node-4"]);
  expect(run.mailbox(4)).toEqual([
    [1, "One"],
    [2, "Two"],
  ]);
  expect(run.notes("retry")).toEqual([]);
});

test("nodes 1 and 3 collide, and node 3 carries on unaware", () => {
  const run = runColan([mail("1s", 1, 2, "One"), mail("1s", 3, 2, "Tri")]);
  expect(outline(run)).toEqual(["node-1 cut off", "node-3", "node-2", "node-1", "node-2"]);
  expect(run.bus[1].collided).toBe(true);
  expect(run.bus[1].damaged).toBeUndefined();
  expect(run.notes("collision").map(({ node }) => node)).toEqual(["node-1"]);
  expect(run.mailbox(2)).toEqual([
    [3, "Tri"],
    [1, "One"],
  ]);
});

test("a waiting node starts 15 ms after the last falling edge, and a back-off follows the address", () => {
  const waiting = runColan([mail("1s", 1, 0, "x".repeat(50)), mail("1.06s", 2, 3, "Next")]).bus;
  // The last falling edge of "]" is three bits before its end.
  expect(waiting[1].start - waiting[0].t).toBeCloseTo(15e6 - 3 * BIT_NS, -4);
  const restart = (low) => {
    const { bus } = runColan([mail("1s", low, 1, "a"), mail("1s", 0x22, 1, "b")], { nodes: nodesAt([1, low, 0x22]) });
    return bus[2].start - bus[0].t;
  };
  expect(restart(0x19) - restart(0x11)).toBeCloseTo(8e6, -4);
});

test("two pairs of colliding nodes do not fall into step", () => {
  const run = runColan([
    mail("1s", 2, 3, "a"),
    mail("1s", 4, 3, "b"),
    mail("1.01s", 1, 2, "c"),
    mail("1.01s", 3, 1, "d"),
  ]);
  expect(run.metrics).toMatchObject({ collisions: 4, mailAcknowledged: 4 });
});

test("an absent node gets three tries, 15 ms apart, and a broadcast one", () => {
  const run = runColan([mail("1s", 1, 9, "Hello?"), mail("2s", 1, 0, "All")]);
  expect(outline(run)).toEqual(["node-1", "node-1", "node-1", "node-1"]);
  expect(run.bus[1].start - run.bus[0].t).toBe(15e6);
  expect(run.values("mail")).toEqual(["to node 9: no acknowledgement in 3 tries", { to: 0, acknowledged: false }]);
  expect(upTo(4).map((address) => run.mailbox(address).length)).toEqual([0, 1, 1, 1]);
});

test("a damaged packet, or one with unequal addresses, gets silence", () => {
  const flips = [[60], [8]].map((bits) => onBus("0s", "flip", { from: "node-1", bits }));
  const run = runColan([...flips, mail("1s", 1, 2, "Hello")]);
  expect(outline(run)).toEqual(["node-1", "node-1", "node-1", "node-2"]);
  expect(run.mailbox(2)).toEqual([[1, "Hello"]]);
});

test("a packet from outside is taken in pieces, but only with its address bits", () => {
  const [head, tail] = [`0202${hexOf("[01{}")}`, hexOf("Hi\x1a\xe7]")];
  const run = runColan([
    onBus("1s", "inject", { bytes: head + tail }),
    onBus("2s", "inject", { bytes: head, marked: 2 }),
    onBus("2.01s", "inject", { bytes: tail }),
  ]);
  expect(outline(run)).toEqual(["inject", "inject", "inject", "node-2"]);
  expect(run.mailbox(2)).toEqual([[1, "Hi"]]);
});

test("a lost ACK duplicates mail in 1988, and not in the improved variant", () => {
  const script = [onBus("0s", "drop", { from: "node-2" }), mail("1s", 1, 2, "Hello")];
  expect(runColan(script).mailbox(2)).toHaveLength(2);
  const improved = runColan(script, IMPROVED);
  expect(improved.notes("retry")).toHaveLength(1);
  expect(improved.mailbox(2)).toEqual([[1, "Hello"]]);
});

test("mail waits out a jam, and the PC's patience has an end", () => {
  const script = [
    onBus("0s", "jam", { for: "100s" }),
    mail("1s", 1, 2, "Late"),
    mail("1s", 3, 4, "Later"),
    mail("1s", 3, 4, "Next"),
  ];
  const run = runColan(script, { nodes: { ...nodesAt([1, 2, 4]), ...nodesAt([3], { patience: "1min" }) } });
  expect(run.values("mail")).toEqual([
    expect.stringContaining("the outcome is unknown"),
    "to node 4: the NIU is still sending the last packet",
    { to: 2, acknowledged: true },
  ]);
  expect(run.violations).toEqual([]);
});

test.each(["1988", "improved"])("all 63 nodes send at once, and every message is accounted for (%s)", (variant) => {
  const script = upTo(63).map((from) => mail("1s", from, (from % 63) + 1, `From ${String(from).padStart(2)}`));
  const run = runColan(script, { nodes: nodesAt(upTo(63)), options: { variant } });
  expect(run.metrics.collisions).toBeGreaterThanOrEqual(62);
  expect(run.results.filter(({ ok }) => ok)).toHaveLength(63);
  for (const from of upTo(63))
    expect(run.mailbox((from % 63) + 1)).toEqual([[from, `From ${String(from).padStart(2)}`]]);
  expect(run.violations.filter(({ known }) => !known)).toEqual([]);
});

test.each(["1988", "improved"])("with the wider switch, 255 nodes are reached and listed (%s)", (variant) => {
  // 5B and 5D are the brackets of a MAP, and 1A and 06 its end of data and the ACK.
  const awkward = [0x06, 0x1a, 0x5b, 0x5d, 0x80, 0xff];
  const script = [...awkward.map((to) => mail("0s", 254, to, "Hello")), command("5s", 255, "status")];
  const run = runColan(script, { nodes: nodesAt(upTo(255)), options: { variant, switchBits: 8 } });
  expect(awkward.map(run.mailbox)).toEqual(awkward.map(() => [[254, "Hello"]]));
  expect(run.values("status")).toEqual([upTo(255)]);
  expect(run.violations).toEqual([]);
});

test.each([
  [{ nodes: nodesAt([1, 64]) }, "add options: { switchBits: 8 }"],
  [{ nodes: { a: { type: "node", address: 5 }, b: { type: "node", address: 5 } } }, "already the address of a"],
  [{ nodes: nodesAt([0]) }, "use 1 to 255"],
])("a network that could not work is refused (%#)", (scenario, reason) => {
  expect(() => runColan([], scenario)).toThrow(reason);
});

describe("the improved variant", () => {
  const text = upTo(1024)
    .map((line) => `${line}\n`.padStart(8))
    .join("");
  const scenario = { ...IMPROVED, nodes: nodesAt(upTo(4), { files: { "long.txt": text } }) };
  const sendFile = (at, from, to) => command(at, from, "mail", { to, file: "long.txt" });

  test("sends 8 KB in 65 packets at 100 kbit/s, and repeats only the one that was damaged", () => {
    const run = runColan(
      [
        sendFile("0s", 1, 2),
        onBus("9s", "flip", { from: "node-1", bits: [100, 108] }),
        command("20s", 2, "read", { number: 1 }),
      ],
      scenario,
    );
    const packets = run.bus.filter(({ from }) => from === "node-1");
    expect(packets).toHaveLength(66);
    expect(packets[0].t - packets[0].start).toBe(142 * 110_000);
    expect(run.values("read")[0].text).toBe(text);
  });

  test("gives senders equal turns", () => {
    const run = runColan([sendFile("0s", 1, 4), sendFile("0s", 2, 3), sendFile("0s", 3, 2)], scenario);
    const order = run.bus.filter(({ bytes }) => bytes.length === 284).map(({ from }) => from.at(-1));
    expect(order.join("")).toContain("123".repeat(60));
    expect(run.metrics.mailAcknowledged).toBe(3);
  });

  test("fails a message whose receiver restarts half way, and tells a restarted sender's from a repeat", () => {
    const powerCut = (at, node) => ({ at, fault: "power-off", node, for: "1ms" });
    const run = runColan(
      [
        sendFile("0s", 1, 2),
        powerCut("9s", "node-2"),
        mail("11s", 3, 2, "Same"),
        powerCut("12s", "node-3"),
        mail("13s", 3, 2, "Same"),
      ],
      scenario,
    );
    expect(run.results.map(({ ok }) => ok)).toEqual([false, true, true]);
    expect(run.mailbox(2)).toEqual([
      [3, "Same"],
      [3, "Same"],
    ]);
  });
});
