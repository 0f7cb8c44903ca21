import fc from "fast-check";
import { expect, test } from "vitest";
import { asynchronous, PARALLEL_16, SYNCHRONOUS } from "../../../shared/media/framing.ts";
import { sdlc } from "../../../shared/media/sdlc-framing.ts";
import { runProbes, send } from "../../support/probes.ts";

const MS = 1e6;
const runLine = (script, options) => runProbes(script, { kind: "line", nodes: { a: {}, b: {} }, ...options });
const bothAtOnce = [send("0s", "a", "0f"), send("0s", "b", "3c")];

test("a full-duplex line carries both ways at once, after its delay", () => {
  const run = runLine(bothAtOnce, { delayNs: 5 * MS });
  expect(run.notes("heard")).toMatchObject([
    { t: 6 * MS, node: "b", bytes: "0f" },
    { t: 6 * MS, node: "a", bytes: "3c" },
  ]);
});

test("on a half-duplex line the two collide and neither is heard", () => {
  const run = runLine(bothAtOnce, { duplex: "half" });
  expect(run.frames).toMatchObject([{ collided: true }, { collided: true }]);
  expect(run.notes("heard")).toEqual([]);
});

test("carrier follows the far end's power and the cable", () => {
  const script = [
    { at: "1ms", fault: "power-off", node: "b", for: "1ms" },
    { at: "3ms", fault: "cut", for: "1ms" },
  ];
  const changes = runLine(script, { nodes: { a: { carrier: true }, b: {} } }).notes("carrier");
  expect(changes.filter(({ t }) => t > 0).map(({ t, on }) => [t / MS, on])).toEqual([
    [1, false],
    [2, true],
    [3, false],
    [4, true],
  ]);
});

test("a switch connects one far end at a time", () => {
  const talk = (at) => [send(at, "a", "aa"), send(at, "b", "bb"), send(at, "c", "cc")];
  const script = [...talk("0s"), { at: "5ms", node: "a", do: "select", args: { to: "c" } }, ...talk("9ms")];
  const run = runLine(script, { nodes: { a: {}, b: {}, c: {} } });
  expect([run.heard("a"), run.heard("b"), run.heard("c")]).toEqual([["bb", "cc"], ["aa"], ["aa"]]);
});

test.each([
  ["synchronous", SYNCHRONOUS, 32],
  ["8N1", asynchronous(), 40],
  ["nine bits and two stops", asynchronous({ ninthBit: true, stopBits: 2 }), 48],
  ["parallel", PARALLEL_16, 32],
  ["SDLC, with six inserted zeros", sdlc(), 8 + 32 + 6 + 8],
  ["SDLC with a preamble", sdlc({ nrzi: true, preambleBytes: 2 }), 16 + 8 + 32 + 6 + 8],
])("%s framing times its bits, and reads back what it lays out", (_, framing, bits) => {
  expect(runLine([send("0s", "a", "ffffffff")], { framing }).frames[0].t).toBe(bits * 100_000);
  const words = fc.uint8Array({ minLength: 2, maxLength: 40 }).filter((bytes) => bytes.length % 2 === 0);
  const roundTrip = fc.property(words, (bytes) => {
    const levels = framing.levels(framing.layout(bytes, 0).bits);
    const signal = { fromNs: 0, toNs: 1000 * levels.length, levelAt: (t) => levels[Math.floor(t / 1000)] };
    expect(levels.length).toBe(framing.bitCount(bytes));
    expect(framing.assemble(signal, 1000).flatMap((unit) => unit.bytes)).toEqual([...bytes]);
  });
  fc.assert(roundTrip, { seed: 1 });
});
