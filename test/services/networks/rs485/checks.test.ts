import { expect, test } from "vitest";
import { GUEST, timetable, withGuests } from "../../../support/guests.ts";
import { simulate } from "../../../support/simulate.ts";
import { inAscii, METER, runBus, send, UART, withCrc } from "./bench.ts";
import { PLANTED } from "./planted.ts";

test.each(PLANTED)("$check catches the bug: $bug", ({ check, network, script }) => {
  const scenario = { network: "rs485", duration: "3s", script };
  expect(simulate(scenario, [network]).violations).toContainEqual(expect.objectContaining({ check, known: false }));
  expect(simulate(scenario).violations).toEqual([]);
});

const READ = withCrc("110300000001");
const REPLY = withCrc("1103020064");
const byHand = (script, more) =>
  runBus({ a: UART, b: UART }, script, more).violations.map(({ check, message }) => `${check}: ${message}`);

test.each([
  [[send(0, "a", READ), send(12, "b", REPLY)], undefined],
  [[send(0, "a", READ), send(12, "b", REPLY.slice(0, 4)), send(15, "b", REPLY.slice(4))], undefined],
  [[send(0, "a", READ), send(12, "b", withCrc("118302"))], undefined],
  [[send(0, "a", READ), send(4, "b", REPLY)], "one-talker: b began to send while a was sending"],
  [[send(0, "a", READ), send(1, "b", "00")], "one-talker: b began to send while a was sending"],
  [
    [send(0, "a", READ), send(9, "b", REPLY)],
    "silent-interval: b sent after a silence of 1.00 ms following the frame of a",
  ],
  [
    [send(0, "a", READ.slice(0, 4)), send(4, "a", READ.slice(4))],
    "silent-interval: a sent after a silence of 2.00 ms following its own",
  ],
  [[send(0, "b", REPLY)], "addressed-answers: b answered as slave 17 when nothing had been asked"],
  [
    [send(0, "a", READ), send(12, "b", withCrc("1203020064"))],
    "addressed-answers: b answered as slave 18 when slave 17",
  ],
  [
    [send(0, "a", READ), send(12, "b", REPLY), send(30, "b", REPLY)],
    "addressed-answers: b answered a request to slave 17 that had been",
  ],
  [
    [send(0, "a", withCrc("000600000001")), send(12, "b", withCrc("110600000001"))],
    "broadcast-unanswered: b answered a broadcast",
  ],
  [
    [send(0, "a", READ), send(12, "b", withCrc("1104020064"))],
    "reply-fits: b sent a reply that does not fit its request: it is for function 4",
  ],
  [
    [send(0, "a", READ), send(12, "b", withCrc("11030400640065"))],
    "reply-fits: b sent a reply that does not fit its request: it has 4 bytes",
  ],
  [
    [send(0, "a", withCrc("110600000001")), send(12, "b", withCrc("110600000002"))],
    "reply-fits: b sent a reply that does not fit its request: it confirms",
  ],
  [[send(0, "a", READ), send(12, "b", "11030200640000")], "reply-fits: b sent a reply that is not a valid frame"],
  [
    [{ at: "0s", fault: "flip", from: "a", bits: [30] }, send(0, "a", READ), send(12, "b", REPLY)],
    "reply-fits: b answered a request that reached it with a wrong CRC",
  ],
])("bytes sent by hand are judged by the wire alone: %#", (script, violation) => {
  expect(byHand(script)).toEqual(violation ? [expect.stringContaining(violation)] : []);
});

test.each([1, 48, 50, 52, 56, 60, 70, 130])("a reply that a fault makes %d ms late is blamed on no one", (ms) => {
  const polls = ["17", "18"].map((slave, index) => ({
    ...send(60 * index, "plc", withCrc(`${Number(slave).toString(16)}0300000001`)),
    every: "120ms",
  }));
  const script = [{ at: "0s", fault: "delay", from: "meter", by: `${ms}ms` }, ...polls];
  expect(runBus({ plc: UART, meter: METER, other: { ...METER, address: 18 } }, script).violations).toEqual([]);
});

test("the bus is judged again once it has settled after a fault", () => {
  const exchange = (ms) => [send(ms, "a", READ), send(ms + 12, "b", REPLY)];
  const hasty = [send(200, "a", READ), send(209, "b", REPLY)];
  expect(byHand([{ at: "0s", fault: "jam", for: "10ms" }, ...exchange(100), ...hasty])).toEqual([
    expect.stringContaining("silent-interval"),
  ]);
});

const colliding = (ms) => [send(ms, "a", "0102"), send(ms + 1, "b", "03")];
const runRaw = (script) =>
  runBus({ a: UART, b: UART }, [...script, ...colliding(10), ...colliding(100)], { options: { protocol: "raw" } });

test("on a raw bus a collision is a warning, once, unless a fault caused it", () => {
  const warning = "a collision that no fault caused, first at 0:00:00.012: b began to send while a was sending";
  expect(runRaw([]).summary.warnings).toEqual([warning]);
  expect(runRaw([{ at: "0s", fault: "drift", node: "a", ppm: 1 }]).summary.warnings).toEqual([warning]);
  const late = [{ at: "0s", fault: "delay", from: "a", by: "9ms" }, send(0, "a", "0102"), send(10, "b", "03")];
  const { frames, summary } = runBus({ a: UART, b: UART }, late, { options: { protocol: "raw" } });
  expect([frames[0].collided, summary.warnings]).toEqual([true, undefined]);
});

test("a raw bus is not judged, and its verdict says so", () => {
  const { violations, summary } = runRaw([]);
  expect([violations, summary.checks.ran]).toEqual([[], []]);
  expect(summary.checks.skipped).toContainEqual({ name: "one-talker", reason: "the protocol is raw" });
});

const exchangeAt = (ms, reply) => [send(ms, "a", READ), send(ms + 12, "b", reply)];
const checksFailing = (script) => byHand(script).map((line) => line.split(":")[0]);

test.each([
  [{ fault: "drift", node: "b", ppm: 1 }],
  [{ fault: "drift", node: "b", ppm: 100_000 }],
  [{ fault: "batch", node: "b", window: "16ms" }],
  [{ fault: "echo", node: "b" }],
  [{ fault: "release", node: "b", by: "1us" }],
])("a standing %j does not excuse a reply's wrong CRC", (fault) => {
  expect(checksFailing([{ at: "0s", ...fault }, ...exchangeAt(10, "11030200640000")])).toEqual(["reply-fits"]);
});

test("drift excuses a frame's time only once it has moved it by a bit", () => {
  const hasty = (ppm) => [{ at: "0s", fault: "drift", node: "b", ppm }, send(10, "a", READ), send(21, "b", REPLY)];
  expect([checksFailing(hasty(1)), checksFailing(hasty(200_000))]).toEqual([["silent-interval"], []]);
});

test("a node that has no power excuses no other", () => {
  const script = [
    { at: "0s", fault: "power-off", node: "c" },
    ...exchangeAt(10, REPLY),
    ...exchangeAt(100, withCrc("1203020064")),
  ];
  expect(runBus({ a: UART, b: UART, c: UART }, script).violations).toMatchObject([{ check: "addressed-answers" }]);
});

test("a master that restarts between its request and the reply is not blamed for talking over it", () => {
  const script = [...exchangeAt(10, REPLY), send(23, "a", READ)];
  expect(checksFailing(script)).toEqual(["one-talker"]);
  expect(checksFailing([...script, { at: "19ms", fault: "power-off", node: "a", for: "1ms" }])).toEqual([]);
});

test("a reply that loses its power between two pieces is not blamed", () => {
  const script = [send(0, "a", READ), send(12, "b", REPLY.slice(0, 6))];
  expect(checksFailing(script)).toEqual(["reply-fits"]);
  expect(checksFailing([...script, { at: "15.5ms", fault: "power-off", node: "b" }])).toEqual([]);
});

test("a broken reply is judged even if the run ends soon after it, but not if the run ends within it", () => {
  const script = [send(0, "a", READ), send(12, "b", REPLY.slice(0, 6))];
  expect(["20ms", "16ms"].map((duration) => byHand(script, { duration }).length)).toEqual([1, 0]);
});

test("the bits that fill up a reply's last byte must be zeros", () => {
  const coils = (data) => [send(0, "a", withCrc("110100000003")), send(12, "b", withCrc(`110101${data}`))];
  expect([checksFailing(coils("07")), checksFailing(coils("0f"))]).toEqual([[], ["reply-fits"]]);
});

test("a slave may answer a request whose only wrong character was a zero, which its parity error restores", () => {
  const answered = (bit) => [
    { at: "0s", fault: "flip", from: "a", bits: [bit] },
    send(0, "a", READ),
    send(14, "b", REPLY),
  ];
  const withParity = { media: { bus: { bitRate: 10_000, format: "8E1" } } };
  expect([30, 44].map((bit) => byHand(answered(bit), withParity).length)).toEqual([0, 1]);
});

test("a slave that a late reply has left one request behind is not blamed for catching up", () => {
  const late = { at: "0s", fault: "delay", from: "b", by: "30ms" };
  const script = [...exchangeAt(0, REPLY), send(25, "a", READ), ...exchangeAt(60, REPLY), send(90, "b", REPLY)];
  expect(checksFailing([late, ...script])).toEqual([]);
});

const STANDING = [
  { fault: "drift", node: "a", ppm: 5000 },
  { fault: "batch", node: "b", window: "1ms" },
  { fault: "echo", node: "a" },
  { fault: "echo", node: "b" },
];
const BUGS = [
  ["addressed-answers", exchangeAt(200, withCrc("1203020064"))],
  ["addressed-answers", [...exchangeAt(200, REPLY), send(240, "b", REPLY)]],
  ["broadcast-unanswered", [send(200, "a", withCrc("000600000001")), send(212, "b", withCrc("110600000001"))]],
  ["reply-fits", exchangeAt(200, withCrc("11030400640065"))],
  ["silent-interval", [send(200, "a", READ), send(208.5, "b", REPLY)]],
];

test.each(STANDING)("a standing %j excuses no reply that it cannot have caused", (fault) => {
  const before = [{ at: "0s", ...fault }, ...exchangeAt(100, REPLY)];
  expect(checksFailing([...before, ...exchangeAt(200, REPLY)])).toEqual([]);
  expect(BUGS.map(([, script]) => checksFailing([...before, ...script]))).toEqual(BUGS.map(([check]) => [check]));
});

/** After two good exchanges, whose replies end at 119 and 219 ms, the master asks again at this time. */
const askingAt = (ms, fault) =>
  checksFailing([{ at: "0s", ...fault }, ...exchangeAt(100, REPLY), ...exchangeAt(200, REPLY), send(ms, "a", READ)]);

test.each([
  { fault: "drift", node: "a", ppm: 20_000 },
  { fault: "drift", node: "b", ppm: 5000 },
  { fault: "batch", node: "a", window: "200us" },
  { fault: "batch", node: "b", window: "16ms" },
  { fault: "echo", node: "b" },
])("a standing %j excuses no master's haste that it cannot have caused", (fault) => {
  expect([230, 220, 215].map((ms) => askingAt(ms, fault))).toEqual([[], ["silent-interval"], ["one-talker"]]);
});

test.each([
  { fault: "drift", node: "a", ppm: 300_000 },
  { fault: "batch", node: "a", window: "16ms" },
  { fault: "echo", node: "a" },
])("a standing %j does excuse the haste that it can have caused", (fault) => {
  expect([220, 215].map((ms) => askingAt(ms, fault))).toEqual([[], []]);
});

test("a master is not blamed for talking over a reply that a batch may have held back", () => {
  const script = [...exchangeAt(100, REPLY), send(200, "a", READ), send(222, "b", REPLY), send(225, "a", READ)];
  const under = (window) => checksFailing([{ at: "0s", fault: "batch", node: "b", window }, ...script]);
  expect([under("16ms"), under("1ms")]).toEqual([[], ["one-talker"]]);
});

test("a slave is not blamed for answering a retry that lost only idle bits, after a damaged request", () => {
  const read = (at) => ({ at, node: "master", do: "read", args: { slave: 17, count: 3 } });
  const { violations, frames } = simulate({
    network: "rs485",
    duration: "2s",
    nodes: { master: { type: "modbus-master", timeout: "100ms" }, meter: METER },
    script: [
      { at: "0s", fault: "flip", from: "master", bits: [43] },
      read("0s"),
      { at: "50ms", fault: "release", node: "master", by: "-110us" },
      read("500ms"),
    ],
  });
  expect(frames).toMatchObject([{ damaged: true }, { truncated: true }, { from: "meter" }]);
  expect(violations).toEqual([]);
});

const SWAPPED = "1103000000019a86";
const requests = (moments, more) =>
  simulate(withGuests({ nodes: { plc: GUEST, meter: METER }, ...more }, { plc: timetable(...moments) }));
const BY_HAND = send(500, "plc", SWAPPED);

test.each([
  ["a swapped CRC", SWAPPED, {}, "wrong CRC; it should be 869a"],
  ["more bytes behind it", `${READ}11030000`, {}, "wrong CRC"],
  ["a stump", "1103", {}, "too short"],
  [
    "a wrong LRC",
    `${inAscii("110300000001").slice(0, -8)}30300d0a`,
    { options: { protocol: "modbus-ascii" } },
    "wrong LRC",
  ],
  [
    "a swapped CRC under a standing fault",
    SWAPPED,
    { script: [{ at: "0s", fault: "echo", node: "plc" }] },
    "wrong CRC",
  ],
  [
    "a swapped CRC, just after a delayed frame has left",
    SWAPPED,
    { script: [{ at: "0s", fault: "delay", from: "plc", by: "80ms" }, send(0, "plc", READ)] },
    "wrong CRC",
  ],
  ["a swapped CRC after bytes by hand", SWAPPED, { script: [send(10, "plc", READ)] }, "wrong CRC"],
])("a program is blamed for a request with %s", (_, write, more, flaw) => {
  expect(requests([[100, { write }]], more).violations).toMatchObject([
    { check: "request-valid", known: false, message: expect.stringContaining(flaw) },
  ]);
});

test.each([
  ["in one write", [[100, { write: READ + READ + READ }]]],
  ["one behind the other", [100, 101].map((ms) => [ms, { write: READ }])],
  ["and of a length that only a silence tells", [100, 101].map((ms) => [ms, { write: withCrc("1141") }])],
])("valid requests with no silence between them, %s, break only silent-interval", (_, moments) => {
  expect(requests(moments).violations.map(({ check }) => check)).toEqual(["silent-interval"]);
});

test.each([
  [
    "is valid, though written in pieces",
    [
      [100, { write: READ.slice(0, 6) }],
      [102, { write: READ.slice(6) }],
    ],
    [],
    1,
  ],
  ["a fault damaged", [[100, { write: READ }]], [{ at: "0s", fault: "flip", from: "plc", bits: [3] }], 0],
  [
    "queued behind a delayed one, and so ran into the next",
    [100, 200, 300].map((ms) => [ms, { write: READ }]),
    [{ at: "0s", fault: "delay", from: "plc", by: "400ms" }],
    0,
  ],
  ["a script sent from its node", [], [BY_HAND, { ...BY_HAND, at: "600ms" }], 0],
])("it is not blamed for one that %s", (_, moments, script, judged) => {
  const { violations, summary } = requests(moments, { script });
  expect([violations, summary.checks.judged["request-valid"]]).toEqual([[], judged]);
});

test.each([
  [2, false],
  [3, true],
])("after a fault and %d unanswered requests, the bus has settled: %s", (requests, hasSettled) => {
  const polls = Array.from({ length: requests }, (_, index) => send(100 * (index + 1), "a", READ));
  const hastyReply = send(100 * requests + 9, "b", REPLY);
  expect(byHand([{ at: "0s", fault: "jam", for: "10ms" }, ...polls, hastyReply])).toEqual(
    hasSettled ? [expect.stringContaining("silent-interval")] : [],
  );
});
