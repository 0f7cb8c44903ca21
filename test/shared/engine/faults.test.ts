import { expect, test } from "vitest";
import { asynchronous, SYNCHRONOUS } from "../../../shared/media/framing.ts";
import { probeNetwork, runProbes, send } from "../../support/probes.ts";
import { simulate } from "../../support/simulate.ts";

const MS = 1e6;
const ask = (at, node, command, args) => ({ at, node, do: command, args });

test("power-off truncates a frame, fails open commands and keeps only the disk", () => {
  const run = runProbes([
    ask("0s", "a", "write", { file: "f", text: "kept" }),
    ask("0s", "a", "wait", { for: "50ms" }),
    send("0s", "a", "01020304"),
    { at: "2ms", fault: "power-off", node: "a", for: "10ms" },
    ask("5ms", "a", "sense"),
    send("5ms", "b", "99"),
    ask("20ms", "a", "read", { file: "f" }),
  ]);
  expect(run.frames[0]).toMatchObject({ t: 2 * MS, bytes: "0102", truncated: true });
  expect(run.results.filter((result) => !result.ok)).toMatchObject([
    { t: 2 * MS, do: "wait", error: "the node lost power" },
    { t: 5 * MS, do: "sense", error: "the node has no power" },
  ]);
  expect(run.heard("a")).toEqual([]);
  expect(run.notes("booted", "a").map((note) => note.t)).toEqual([0, 12 * MS]);
  expect(run.results.at(-1).value).toBe("kept");
  expect(run.trace.filter((event) => event.type === "fault")).toEqual([
    { t: 2 * MS, type: "fault", fault: "power-off", node: "a", for: "10ms", phase: "start" },
    { t: 12 * MS, type: "fault", fault: "power-off", node: "a", for: "10ms", phase: "end" },
  ]);
});

test("overlapping power cuts end with the last, and heal ends one that has no end", () => {
  const off = (at, rest) => ({ at, fault: "power-off", node: "a", ...rest });
  const run = runProbes([
    off("1ms", { for: "5ms" }),
    off("2ms", { for: "9ms" }),
    off("20ms"),
    { at: "30ms", fault: "heal" },
  ]);
  expect(run.notes("booted", "a").map((note) => note.t / MS)).toEqual([0, 11, 30]);
});

test("drop loses that many of one sender's frames", () => {
  const sends = ["01", "02", "03"].map((byte) => send("1ms", "a", byte));
  const run = runProbes([{ at: "0s", fault: "drop", from: "a", count: 2 }, send("0s", "b", "bb"), ...sends]);
  expect(run.heard("c")).toEqual(["bb", "03"]);
  expect(run.metrics.droppedFrames).toBe(2);
});

test("heal forgets the drops and flips that still wait for a frame", () => {
  const waiting = [
    { fault: "drop", count: 5 },
    { fault: "flip", bits: [0] },
  ].map((fault) => ({ at: "0s", from: "a", ...fault }));
  expect(runProbes([...waiting, { at: "1ms", fault: "heal" }, send("2ms", "a", "10")]).heard("b")).toEqual(["10"]);
});

test("flip changes the chosen bits of the next frame, least significant first", () => {
  const run = runProbes([
    { at: "0s", fault: "flip", from: "a", bits: [0, 15] },
    send("0s", "a", "0000"),
    send("0s", "a", "00"),
  ]);
  expect(run.frames[0]).toMatchObject({ bytes: "0000", damaged: true, flips: [0, 15] });
  expect(run.heard("b")).toEqual(["0180", "00"]);
});

test("jam holds the carrier and spoils what is sent meanwhile", () => {
  const script = [{ at: "1ms", fault: "jam", for: "5ms" }, send("2ms", "a", "55"), send("9ms", "a", "66")];
  const run = runProbes(script, { nodes: { a: {}, b: { carrier: true } } });
  expect(run.frames[0]).toMatchObject({ collided: true, damaged: true });
  expect(run.heard("b").filter((bytes) => bytes !== "00")).toEqual(["66"]);
  expect(
    run
      .notes("carrier")
      .slice(0, 2)
      .map((note) => note.t / MS),
  ).toEqual([1, 6]);
});

test("drift makes a node's timers run fast, even one that is already set", () => {
  const run = runProbes([
    ask("0s", "a", "wait", { for: "600ms" }),
    { at: "100ms", fault: "drift", node: "a", ppm: 250_000 },
  ]);
  expect(run.results[0].t).toBe(500 * MS);
});

test("disk-error fails reads and writes while it lasts, and loses nothing", () => {
  const write = (at, text) => ask(at, "a", "write", { file: "f", text });
  const read = (at) => ask(at, "a", "read", { file: "f" });
  const fault = { at: "1ms", fault: "disk-error", node: "a", for: "5ms" };
  const run = runProbes([write("0s", "old"), fault, write("2ms", "new"), read("3ms"), read("9ms")]);
  expect(run.results.map((result) => result.value)).toEqual([true, false, null, "old"]);
});

test("inject puts a frame on a bus, or towards one end of a line", () => {
  const onBus = runProbes([{ at: "0s", fault: "inject", bytes: "0010", marked: 1 }], {
    framing: asynchronous({ ninthBit: true }),
  });
  expect(onBus.frames).toMatchObject([{ from: "inject", bytes: "0010", marked: 1 }]);
  expect(onBus.notes("heard")).toMatchObject(Array(3).fill({ bytes: "0010", marked: [0] }));
  const onLine = runProbes([{ at: "0s", fault: "inject", bytes: "7f", to: "a" }], {
    kind: "line",
    nodes: { a: {}, b: {} },
  });
  expect([onLine.heard("a"), onLine.heard("b")]).toEqual([["7f"], []]);
});

test.each([1, 8])("noise in bursts of %i flips its share of the bits, as the trace says", (burstLength) => {
  const noise = { at: "0s", fault: "noise", bitErrorRate: 0.01, burstLength };
  const sends = { ...send("0s", "a", "00".repeat(100)), every: "100ms", times: 500 };
  const run = runProbes([noise, sends], { framing: SYNCHRONOUS, duration: "1min", nodes: { a: {}, b: {} } });
  const onesIn = (hex) =>
    [...Buffer.from(hex, "hex")].flatMap((byte, at) =>
      [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => (byte >> bit) & 1).map((bit) => 8 * at + bit),
    );
  const flips = run.frames.map((frame) => frame.flips ?? []);
  expect(run.heard("b").map(onesIn)).toEqual(flips);
  expect(Math.abs(flips.flat().length / 4000 - 1)).toBeLessThan(0.12);
  const close = flips.flatMap((bits) => bits.filter((bit, index) => bit - bits[index - 1] < 8));
  expect(close.length / flips.flat().length > 0.5).toBe(burstLength > 1);
});

test.each([
  [{ after: "a" }, undefined],
  [{ position: 15 }, undefined],
  [{}, undefined],
  [{ after: "c" }, "after c"],
  [{ after: "b" }, "after b"],
  [{ position: 20 }, "at 20 m"],
])("a cut at %j gets a warning only if it parts no nodes", (place, where) => {
  const run = simulate(
    {
      network: "probes",
      nodes: { a: { type: "probe" }, b: { type: "probe" }, c: { type: "probe" } },
      media: { wire: { positions: { a: 0, b: 20, c: 20 } } },
      script: [{ at: "0s", fault: "cut", ...place }, send("1ms", "a", "01")],
    },
    [probeNetwork({})],
  );
  expect(run.summary.warnings).toEqual(where && [expect.stringContaining(`the cut ${where} parts no nodes`)]);
  expect(run.notes("heard", "c")).toHaveLength(where ? 1 : 0);
});
