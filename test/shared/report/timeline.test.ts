import { expect, test } from "vitest";
import { NETWORKS } from "../../../services/networks/index.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { Timeline } from "../../../shared/report/timeline.ts";
import { rowWriter } from "../../../shared/report/timeline-text.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { GUEST, timetable, withGuests } from "../../support/guests.ts";
import { stormyScenario } from "../../support/stormy.ts";

const REQUEST = "110300000002c69b";
const nodes = { plc: GUEST, meter: { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } } };

async function timelineOf(scenario, fromNs = 0) {
  const timeline = new Timeline(scenario, fromNs);
  const [events, moments] = [[], []];
  const event = (each) => {
    events.push(each);
    moments.push(...timeline.event(each));
  };
  await runToEnd(scenario, { observers: [{ event }] });
  moments.push(...timeline.end(scenario.durationNs));
  return { events, moments: moments.filter(({ type }) => type !== "note") };
}

test.each(NETWORKS)("$name's timeline has every byte, fault, result and violation, in order", async ({ name }) => {
  const { events, moments } = await timelineOf(resolveScenario(await stormyScenario(name), NETWORKS));
  const only = (items, wanted) => items.filter(({ type }) => type === wanted);
  const sent = (items) => only(items, "frame").reduce((all, { bytes }) => all + bytes, "");
  expect(sent(moments)).toBe(sent(events));
  for (const type of ["fault", "result", "violation"])
    expect(only(moments, type)).toHaveLength(only(events, type).length);
  expect(moments.map(({ t }) => t)).toEqual(moments.map(({ t }) => t).sort((a, b) => a - b));
});

test("a frame that was written in pieces is one row, before what was printed while it might still have gone on", async () => {
  const plc = timetable([0, { write: "120300" }], [2, { write: "000002c6a8" }], [6, { print: "sent\n" }]);
  const { moments } = await timelineOf(withGuests({ nodes }, { plc }));
  expect(moments.map(({ text }) => text)).toEqual(["slave 18, read holding registers: 2 from 0", "sent"]);
});

test.each([
  [{ fault: "flip", from: "meter", bits: [30, 31] }, undefined, ["damaged in bits 30, 31"]],
  [{ fault: "delay", from: "meter", by: "20ms" }, undefined, ["delayed"]],
  [{ fault: "echo", node: "plc" }, ["echoed to plc"], undefined],
  [{ fault: "batch", node: "plc", window: "16ms" }, undefined, ["handed late to plc"]],
  [{ fault: "drift", node: "meter", ppm: 50 }, undefined, ["clock off by 50 ppm"]],
  [{ fault: "release", node: "meter", by: "1ms" }, undefined, ["driver stays on for 1ms"]],
  [{ fault: "unplug", node: "meter" }, ["missed by meter"]],
  [{ fault: "cut", after: "plc" }, ["missed by meter"]],
  [{ fault: "unplug", node: "meter", for: "50ms" }, undefined, undefined],
])("a request and its reply say what %o did to them", async (fault, ...fates) => {
  const plc = timetable([100, { write: REQUEST }]);
  const { moments } = await timelineOf(withGuests({ nodes, script: [{ at: "0s", ...fault }] }, { plc }));
  expect(moments.filter(({ type }) => type === "frame").map(({ fate }) => fate)).toEqual(fates);
});

test("a window begins with the faults that are still in force", async () => {
  const script = [
    { at: "100ms", fault: "echo", node: "plc", for: "100ms" },
    { at: "300ms", fault: "unplug", node: "meter" },
  ];
  const plc = timetable([0, { write: REQUEST }], [1500, { write: REQUEST }]);
  const { moments } = await timelineOf(withGuests({ nodes, script }, { plc }), 1e9);
  expect(moments).toMatchObject([{ t: 3e8, text: "unplug" }, { fate: ["missed by meter"] }]);
});

test("no text can drive the terminal or pass for another row", () => {
  const moment = { t: 0, type: "result", node: "a", text: "go failed: \x1b[2J\r\x9b\n0:00:00.000  VIOLATION" };
  expect(rowWriter([moment])(moment)).toBe(
    "0:00:00.000  a  command go failed: \\x1b[2J\\x0d\\x9b\\n0:00:00.000  VIOLATION",
  );
});
