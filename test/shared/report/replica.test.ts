/** The page's picture of the wire, held against what the engine did. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { breaksIn } from "../../../services/dashboard/page/live/cuts.ts";
import { layOutTopology } from "../../../services/dashboard/page/live/topology-layout.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import { flippedBytes } from "../../../shared/kernel/trace.ts";
import { asynchronous, PARALLEL_16, SYNCHRONOUS, uartFraming } from "../../../shared/media/framing.ts";
import { sdlc } from "../../../shared/media/sdlc-framing.ts";
import { enableLines, isDriverNote } from "../../../shared/report/enable-lines.ts";
import { framingFrom, settingsOfFraming } from "../../../shared/report/framing-settings.ts";
import { outlineOf } from "../../../shared/report/outline.ts";
import { bitLabels, Replica } from "../../../shared/report/replica.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { DRIVER_OFF, DRIVER_ON, MANUAL_GUEST, timetable, withGuests } from "../../support/guests.ts";
import { probeNetwork, runProbes, send } from "../../support/probes.ts";
import { simulate } from "../../support/simulate.ts";

const outline = (written) => JSON.parse(JSON.stringify(outlineOf(resolveScenario(written, NETWORKS))));
const UARTS = {
  network: "rs485",
  options: { protocol: "raw" },
  media: { bus: { bitRate: 10_000, format: "8E1" } },
  nodes: { a: { type: "uart" }, b: { type: "uart" }, c: { type: "uart" } },
};
const frame = (from, start, bytes, more) => ({
  type: "frame",
  medium: "bus",
  from,
  start,
  t: start + 550_000 * bytes.length,
  bytes,
  ...more,
});

function received(medium, frames, outages = [], tap = undefined) {
  const replica = new Replica(medium, frames, outages);
  const listener = replica.cable.taps.find(({ node }) => node === tap) ?? replica.listenersOf(frames[0])[0];
  return replica
    .receivedAt(listener, frames[0])
    .map((place) => place.map(({ value, error }) => toHex([value]) + (error ? ` ${error}` : "")).join());
}

test.each([
  uartFraming("7O2"),
  asynchronous({ ninthBit: true, stopBits: 2 }),
  sdlc({ nrzi: true, preambleBytes: 2 }),
  sdlc(),
  SYNCHRONOUS,
  PARALLEL_16,
])("a $kind framing is the same after a trip through JSON", (framing) => {
  const levelsOf = ({ levels, layout }) => levels(layout(Uint8Array.of(0xff, 0x12, 0x7e), 1).bits);
  expect(levelsOf(framingFrom(JSON.parse(JSON.stringify(settingsOfFraming(framing)))))).toEqual(levelsOf(framing));
});

test.each([
  ["tieline", "5s"],
  ["dcm", "300ms"],
  ["colan", "2s", [{ at: "0s", node: "node-1", do: "mail", args: { to: 2, text: "Hi" } }]],
  [
    "spn1",
    "5s",
    [
      {
        at: "0s",
        fault: "inject",
        medium: outline({ network: "spn1" }).media[0].name,
        to: outline({ network: "spn1" }).media[0].taps[0].node,
        bytes: "01020304",
      },
    ],
  ],
])("on %s, a clean frame is received as it was sent", (network, duration, script = []) => {
  const { media } = outline({ network });
  const frames = simulate({ network, duration, script }).frames.slice(0, 20);
  expect(frames.length).toBeGreaterThan(0);
  for (const sent of frames) {
    expect(
      received(
        media.find(({ name }) => name === sent.medium),
        [sent],
      ).join(""),
    ).toBe(sent.bytes);
  }
});

test("a bit that the engine flipped is received flipped", () => {
  const written = {
    network: "tieline",
    duration: "5s",
    script: [{ at: "0s", fault: "flip", from: "host", bits: [9, 20] }],
  };
  const damaged = simulate(written).frames.find(({ flips }) => flips);
  expect(received(outline(written).media[0], [damaged]).join("")).toBe(toHex(flippedBytes(damaged)));
});

test.each([
  ["8E1", uartFraming("8E1")],
  ["ninth-bit", asynchronous({ ninthBit: true })],
  ["SDLC", sdlc({ nrzi: true, preambleBytes: 1 })],
  ["synchronous", SYNCHRONOUS],
])("under noise and collisions, a %s tap gets the bytes that the engine gave its node", (_, framing) => {
  const script = Array.from({ length: 30 }, (_, round) => [
    send(`${30 * round}ms`, "a", `00ff7e${toHex([8 * round])}a5`),
    ...(round % 2 ? [send(`${30_000 * round + 170 * round}us`, "b", "31c47f")] : []),
  ]).flat();
  const { frames, heard } = runProbes(script, { framing, bitErrorRate: 0.01 });
  const [medium] = outlineOf(resolveScenario({ network: "probes" }, [probeNetwork({ framing })])).media;
  const replica = new Replica(medium, frames, []);
  const [a, , c] = replica.cable.taps;
  expect([frames.some(({ flips }) => flips), frames.some(({ collided }) => collided)]).toEqual([true, true]);
  expect(toHex(replica.unitsAt(c, a).flatMap(({ bytes }) => bytes))).toBe(heard("c").join(""));
});

test("under manual direction, breaks and late releases, a tap gets the bytes that the engine gave its node", () => {
  // The steps are long enough for a break, and seldom meet the end of a bit.
  const times = fc.uniqueArray(fc.integer({ min: 1, max: 100 }), { maxLength: 25 });
  const deed = fc.constantFrom(DRIVER_ON, DRIVER_OFF, { write: "5a00" }, "break", "send", "send");
  const agrees = (steps, deeds, lateMs) => {
    const plan = steps.toSorted((x, y) => x - y).map((step, index) => [step * 1.3137, deeds[index]]);
    const own = plan.filter(([, each]) => each !== "send");
    const moments = own.flatMap(([ms, each], index) =>
      each === "break"
        ? [
            [ms, { break: true }],
            [(own[index + 1]?.[0] ?? 150) - 0.2, { break: false }],
          ]
        : [[ms, each]],
    );
    const release = { fault: "release", node: "b", by: `${lateMs}ms` };
    const sends = plan.filter(([, each]) => each === "send");
    const script = sends.map(([ms]) => ({
      at: `${Math.round(ms * 1e6)}ns`,
      node: "b",
      do: "send",
      args: { bytes: "c3" },
    }));
    const written = {
      ...UARTS,
      duration: "300ms",
      nodes: { ...UARTS.nodes, a: MANUAL_GUEST },
      script: [{ at: "0s", ...release }, ...script],
    };
    const { trace, frames, notes } = simulate(withGuests(written, { a: timetable(...moments) }));
    const outages = [{ fault: release, fromNs: 0, toNs: Infinity }];
    const enables = enableLines(frames, outages, trace.filter(isDriverNote));
    const replica = new Replica(outline(written).media[0], frames, outages, enables);
    const [a, , c] = replica.cable.taps;
    const heard = notes("received", "c").map(({ bytes }) => bytes);
    expect(toHex(replica.unitsAt(c, a).flatMap(({ bytes }) => bytes))).toBe(heard.join(""));
  };
  const deeds = fc.array(deed, { minLength: 25, maxLength: 25 });
  fc.assert(fc.property(times, deeds, fc.integer({ min: 1, max: 9 }), agrees), { seed: 1, numRuns: 40 });
});

test("a UART sees bad parity, a broken stop bit, and the merge of two drivers", () => {
  const [bus] = outline(UARTS).media;
  expect(received(bus, [frame("a", 0, "0f55", { flips: [8] })])).toEqual(["0f", "54 parity error"]);
  expect(received(bus, [frame("a", 0, "0f", { framingFlips: [10] })])).toEqual(["0f framing error"]);
  expect(received(bus, [frame("a", 0, "0f55"), frame("b", 0, "3c")])).toEqual(["0c", "55"]);
  expect(received(bus, [frame("a", 0, "0f55", { dropped: true })])).toEqual(["", ""]);
});

test("a cut keeps a frame from the taps beyond it, from when it begins", () => {
  const [bus] = outline({ ...UARTS, media: { bus: { ...UARTS.media.bus, positions: { a: 0, b: 1, c: 2 } } } }).media;
  const cuts = [{ fault: { fault: "cut", after: "b" }, fromNs: 1_100_000, toNs: Infinity }];
  expect(["b", "c"].map((tap) => received(bus, [frame("a", 0, "0f55")], cuts, tap))).toEqual([
    ["0f", "55"],
    ["0f", ""],
  ]);
});

test.each([
  [UARTS, "S11111100PT"],
  [{ network: "colan" }, "S11111100AT"],
  [{ network: "tieline" }, "11111100"],
  [{ network: "dcm" }, /^p*FFFFFFFF11111z100FFFFFFFF$/],
])("the bits of 3f are labelled (%#)", (written, labels) => {
  const [medium] = outline(written).media;
  const [sent] = new Replica(medium, [frame(medium.taps[0].node, 0, "3f")], []).sent.values();
  expect(bitLabels(sent).join("")).toMatch(labels);
});

test("Cut cable parts every node from some other, and is drawn once; a whole cut is drawn between all", () => {
  const slaves = Array.from({ length: 28 }, (_, index) => [`s${index}`, { type: "slave", address: index + 1 }]);
  for (const written of [
    { network: "colan" },
    UARTS,
    { network: "dcm", nodes: { master: {}, ...Object.fromEntries(slaves) } },
  ]) {
    const whole = outline(written);
    const [bus] = whole.media;
    const { wires, pitch } = layOutTopology(whole, 900);
    const drawn = (cut) => wires.flatMap((wire) => breaksIn(wire, cut, pitch)).length;
    for (const [index, { node }] of bus.taps.entries()) {
      const fault = whole.faultButtons.node[node]["Cut cable"];
      const { cable } = new Replica(bus, [], [{ fault, fromNs: 0, toNs: Infinity }]);
      expect(cable.taps.every(({ place }) => cable.conditions.connects(place, cable.taps[index].place, 0))).toBe(false);
      expect(drawn(fault)).toBe(1);
    }
    expect(drawn({})).toBeGreaterThanOrEqual(bus.taps.length - wires.length);
  }
});
