import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromHex, toHex } from "../../../shared/kernel/bytes.ts";
import { uartFraming } from "../../../shared/media/framing.ts";
import { runProbes, send } from "../../support/probes.ts";

const bitsOf = (format, hex) => uartFraming(format).layout(fromHex(hex), 0).bits.join("");
const flawed = (run, node, flaw) => run.notes("heard", node).some((note) => note[flaw]);

test.each([
  ["8N1", "41", "0100000101"],
  ["8E1", "41", "01000001001"],
  ["8E1", "43", "01100001011"],
  ["7O2", "41", "01000001111"],
  ["5M1", "03", "01100011"],
  ["8S1", "01", "01000000001"],
])("%s lays out %s as %s", (format, hex, bits) => {
  expect(bitsOf(format, hex)).toBe(bits);
});

test("seven data bits leave out the eighth, on the wire and in the trace", () => {
  const run = runProbes([send("0s", "a", "c1")], { framing: uartFraming("7E1") });
  expect([run.frames[0].bytes, run.heard("b")]).toEqual(["41", ["41"]]);
});

test("a port that asks gets each character as it ends, and the others get the frame whole", () => {
  const run = runProbes([send("0s", "a", "010203")], { nodes: { a: {}, b: { characters: true }, c: {} } });
  expect([run.heard("b"), run.heard("c")]).toEqual([["01", "02", "03"], ["010203"]]);
  for (const [index, { t }] of run.notes("heard", "b").entries()) {
    expect(t - (index + 1) * 1e6).toBeGreaterThanOrEqual(0);
    expect(t - (index + 1) * 1e6).toBeLessThan(1e5 / 8);
  }
});

describe.each([false, true])("with characters one at a time: %s", (characters) => {
  const hearing = (uart, script, medium) => runProbes(script, { nodes: { a: {}, b: { characters, uart } }, ...medium });

  test("a flipped bit is a parity error", () => {
    const flip = { at: "0s", fault: "flip", from: "a", bits: [0] };
    const run = hearing(undefined, [flip, send("0s", "a", "10")], { framing: uartFraming("8E1") });
    expect(run.notes("heard", "b")).toMatchObject([{ bytes: "11", badParity: [0] }]);
  });

  test("a receiver without parity takes a parity bit of 0 for a missing stop bit", () => {
    const run = hearing({ bitRate: 10_000, format: "8N1" }, [send("0s", "a", "03")], { framing: uartFraming("8E1") });
    expect(run.notes("heard", "b")).toMatchObject([{ bytes: "03", broken: [0] }]);
  });

  test("a receiver at twice the rate hears each bit twice", () => {
    const run = hearing({ bitRate: 20_000, format: "8N1" }, [send("0s", "a", "f5")]);
    expect(run.heard("b").join("").slice(0, 2)).toBe("66");
    expect(flawed(run, "b", "broken")).toBe(true);
  });

  test("a rate 2% off is heard rightly", () => {
    expect(
      hearing({ bitRate: 10_200, format: "8N1" }, [send("0s", "a", "55aa00ff")])
        .heard("b")
        .join(""),
    ).toBe("55aa00ff");
  });
});

test("a frame names its sender's settings where they are not the medium's", () => {
  const run = runProbes([send("0s", "a", "55"), send("10ms", "b", "55")], {
    nodes: { a: { uart: { bitRate: 5000, format: "7E2" } }, b: {} },
  });
  expect(run.frames[0]).toMatchObject({ bitRate: 5000, format: "7E2", t: 2.2e6 });
  expect(Object.keys(run.frames[1])).toEqual(["t", "type", "medium", "from", "start", "bytes"]);
});

test("through noise and collisions, a UART hears what a receiver of whole frames hears", () => {
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 30 }).map(toHex);
  const property = fc.property(bytes, bytes, fc.nat(40), fc.nat(1e6), (first, second, bits, seed) => {
    const script = [send("0s", "a", first), send(`${100 * bits}us`, "b", second)];
    const nodes = { a: {}, b: {}, whole: {}, single: { characters: true } };
    const run = runProbes(script, { nodes, seed, bitErrorRate: 0.01, framing: uartFraming("8E1") });
    // The second frame overlaps the first, or else a character that is cut off could run on into it.
    fc.pre(run.frames.every(({ collided }) => collided));
    expect(run.heard("single").join("")).toBe(run.heard("whole").join(""));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("noise strikes at its rate when a UART listens", () => {
  const script = [{ ...send("0s", "a", "00".repeat(100)), every: "200ms" }];
  const run = runProbes(script, { nodes: { a: {}, b: { characters: true } }, bitErrorRate: 0.01, duration: "9.9s" });
  const flips = run.frames.flatMap(({ flips = [], framingFlips = [] }) => [...flips, ...framingFlips]).length;
  // 500 are expected, with a standard deviation of 22.
  expect(Math.abs(flips - 500)).toBeLessThan(80);
});
