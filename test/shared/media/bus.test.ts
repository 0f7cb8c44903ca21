import { describe, expect, test } from "vitest";
import { asynchronous } from "../../../shared/media/framing.ts";
import { runProbes, send } from "../../support/probes.ts";

const MS = 1e6;
const NINE_BITS = asynchronous({ ninthBit: true });
const times = (notes) => notes.map((note) => note.t);

describe("one sender", () => {
  test("everyone else hears it, later by the length of cable between", () => {
    const run = runProbes([send("1ms", "a", "01 02 03")], { taps: { b: { position: 100 }, c: { position: 300 } } });
    expect(run.frames).toEqual([{ t: 4 * MS, type: "frame", medium: "wire", from: "a", start: MS, bytes: "010203" }]);
    expect(run.notes("heard").map(({ node, t, bytes }) => [node, t, bytes])).toEqual([
      ["b", 4 * MS + 500, "010203"],
      ["c", 4 * MS + 1500, "010203"],
    ]);
  });

  test("its sends queue, and a delayed one waits", () => {
    const run = runProbes([send("0s", "a", "01"), send("0s", "a", "02"), send("0s", "a", "03", { delay: "7ms" })]);
    expect(run.frames.map((frame) => frame.start)).toEqual([0, MS, 7 * MS]);
    expect(run.heard("b")).toEqual(["01", "02", "03"]);
  });

  test("an abort ends with the current character and empties the queue", () => {
    const run = runProbes([send("0s", "a", "010203"), send("0s", "a", "04"), { at: "1.2ms", node: "a", do: "abort" }]);
    expect(run.frames).toMatchObject([{ t: 2 * MS, bytes: "0102", truncated: true }]);
    expect(run.heard("b")).toEqual(["0102"]);
  });

  test("a tap at another rate hears rubbish", () => {
    const run = runProbes([send("0s", "a", "48656c6c6f")], { taps: { b: { bitRate: 2400 } } });
    expect(run.heard("b")).not.toContain("48656c6c6f");
    expect(run.heard("c")).toEqual(["48656c6c6f"]);
  });

  test("a repeater adds its delay", () => {
    const run = runProbes([send("0s", "a", "01")], {
      segments: [{ name: "far", parent: "main", position: 100 }],
      repeaterDelayNs: 2000,
      taps: { c: { segment: "far", position: 20 } },
    });
    expect(times(run.notes("heard", "c"))).toEqual([MS + 120 * 5 + 2000]);
  });
});

describe("overlap", () => {
  test.each([
    [0, "0c30"],
    [1, "3ffc"],
  ])("is resolved bit by bit when %i dominates", (dominant, merged) => {
    const run = runProbes([send("0s", "a", "0ff0"), send("0s", "b", "3c3c")], { dominant });
    expect(run.heard("c")).toEqual([merged]);
    expect(run.frames).toMatchObject([
      { collided: true, damaged: true },
      { collided: true, damaged: true },
    ]);
    expect([...run.heard("a"), ...run.heard("b")]).toEqual([]);
  });

  test("spoils only the characters that it covers", () => {
    const run = runProbes([send("0s", "a", "11ff33"), send("1ms", "b", "22")]);
    expect(run.heard("c")).toEqual(["112233"]);
  });

  test("does not include frames that merely touch", () => {
    const run = runProbes([send("0s", "a", "11"), send("1ms", "b", "22")]);
    expect(run.frames.filter((frame) => frame.collided)).toEqual([]);
    expect(run.heard("c")).toEqual(["11", "22"]);
  });
});

describe("read-back", () => {
  const both = (a, b) =>
    runProbes([send("0s", "a", a, { readBack: true }), send("0s", "b", b, { readBack: true })], { dominant: 1 });

  test("cuts each sender off after its first mismatching character", () => {
    const run = both("55 01 aa aa", "55 02 bb bb");
    expect(run.notes("sent")).toMatchObject(Array(2).fill({ t: 2 * MS, status: "mismatch", characters: 2 }));
    expect(run.heard("c")).toEqual(["5503"]);
  });

  test("lets a sender whose bits all dominate carry on unaware, and its frame arrives whole", () => {
    const run = both("55 01 aa aa", "55 03 bb bb");
    expect(run.notes("sent")).toMatchObject([
      { node: "a", status: "mismatch", characters: 2 },
      { node: "b", status: "sent", characters: 4 },
    ]);
    expect(run.frames[1]).toMatchObject({ from: "b", collided: true });
    expect(run.frames[1].damaged).toBeUndefined();
    expect(run.heard("c")).toEqual(["5503bbbb"]);
  });

  test("sees a jam", () => {
    const run = runProbes([send("0s", "a", "ffffffff", { readBack: true }), { at: "1.5ms", fault: "jam", for: "9ms" }]);
    expect(run.notes("sent")).toMatchObject([{ t: 2 * MS, status: "mismatch" }]);
  });
});

describe("carrier", () => {
  const watching = { nodes: { a: {}, b: { carrier: true, begin: true }, c: {} }, taps: { b: { position: 200 } } };

  test("reaches only the taps that ask, after the cable's delay and the detector's latency", () => {
    const run = runProbes([send("1ms", "a", "0102")], watching);
    expect(run.notes("carrier")).toMatchObject([
      { node: "b", on: true, t: MS + 2000 },
      { node: "b", on: false, t: 3 * MS + 2000 },
    ]);
    expect(run.notes("begin")).toMatchObject([{ node: "b", t: 1.1 * MS + 1000 }]);
  });

  test("is not sensed at the instant that another starts, whatever the order of events", () => {
    const sense = (at) => ({ at, node: "c", do: "sense" });
    const run = runProbes([send("1ms", "a", "0102"), sense("1ms"), sense("2ms"), sense("4ms")]);
    expect(run.results.slice(1).map((result) => result.value.carrier)).toEqual([false, true, false]);
  });

  test("can be held after the last falling edge, bridging a gap", () => {
    const run = runProbes([send("0s", "a", "ff"), send("5ms", "a", "ff")], { ...watching, carrierHoldNs: 15 * MS });
    expect(times(run.notes("carrier"))).toEqual([2000, 20 * MS + 2000]);
  });

  test.each([
    { at: "0s", fault: "release", node: "a", by: "2ms" },
    { at: "5ms", fault: "cut" },
  ])("once a frame has passed, its signal is not cut short by a $fault", (fault) => {
    const run = runProbes([fault, send("0s", "a", "ff")], { ...watching, carrierHoldNs: 15 * MS });
    expect(times(run.notes("carrier"))).toEqual([2000, 15 * MS + 2000]);
  });
});

describe("address filters", () => {
  const filtered = { nodes: { a: {}, b: {}, c: { addresses: [3] }, d: { addresses: [1] } }, framing: NINE_BITS };

  test("pass a frame from its matching marked character on", () => {
    const run = runProbes([send("0s", "a", "01 03 01", { marked: 2 }), send("9ms", "a", "03 01")], filtered);
    expect([run.heard("b"), run.heard("c"), run.heard("d")]).toEqual([["010301", "0301"], ["0301"], ["010301"]]);
  });

  test("see the merged bits, so two addresses can make a third", () => {
    const script = [send("0s", "a", "01 40", { marked: 1 }), send("0s", "b", "02 40", { marked: 1 })];
    const run = runProbes(script, { ...filtered, dominant: 1 });
    expect([run.heard("c"), run.heard("d")]).toEqual([["0340"], []]);
  });
});

describe("a cut", () => {
  const four = {
    nodes: { a: {}, b: {}, c: {}, d: {} },
    taps: { b: { position: 10 }, c: { position: 20 }, d: { position: 30 } },
  };

  test.each([{ after: "b" }, { position: 15 }])("at %o leaves two live halves until it heals", (place) => {
    const cut = { at: "0s", fault: "cut", ...place, for: "10ms" };
    const run = runProbes([cut, send("1ms", "a", "aa"), send("1ms", "d", "dd"), send("11ms", "a", "ee")], four);
    expect([run.heard("b"), run.heard("c")]).toEqual([
      ["aa", "ee"],
      ["dd", "ee"],
    ]);
    expect(run.frames.filter((frame) => frame.collided)).toEqual([]);
  });

  test("in mid-frame leaves the far half with the beginning", () => {
    const run = runProbes([send("0s", "a", "01020304"), { at: "2ms", fault: "cut", after: "b" }], four);
    expect([run.heard("b"), run.heard("c")]).toEqual([["01020304"], ["0102"]]);
  });

  test("with no place stops everything", () => {
    const run = runProbes([{ at: "0s", fault: "cut" }, send("1ms", "a", "aa")], four);
    expect(run.frames).toMatchObject([{ dropped: true }]);
    expect(run.notes("heard")).toEqual([]);
  });
});
