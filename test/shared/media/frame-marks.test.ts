/** What the medium tells the checks of each frame. A character is 1 ms here. */
import { expect, test } from "vitest";
import { initialDisks } from "../../../shared/engine/checkpoint.ts";
import { Engine } from "../../../shared/engine/engine.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { probeNetwork, send } from "../../support/probes.ts";

const UNTOUCHED = {
  changed: false,
  missedBy: [],
  unheardBy: [],
  lateFor: [],
  lateByNs: [],
  afterUpset: false,
  echoed: false,
  driftPpm: 0,
};

/** Of the frames that `a` sends at 10 and at 50 ms. */
function marksWith(...script) {
  const network = probeNetwork({ taps: { b: { position: 1 }, c: { position: 2 } } });
  const sends = [send("10ms", "a", "1122"), send("50ms", "a", "1122")];
  const scenario = resolveScenario({ network: "probes", script: [...script, ...sends] }, [network]);
  const marked = [];
  const event = ({ type, from, stray }, marks) => type === "frame" && from === "a" && !stray && marked.push(marks);
  const [engine, link] = [new Engine(scenario, initialDisks(scenario), { event }), new LocalLink(scenario)];
  for (let step = engine.next(1e8); step; step = engine.next(1e8)) engine.settle(step, link.step(step));
  return marked;
}

const fault = (kind, fields) => ({ at: "5ms", fault: kind, ...fields });
const awhile = (kind, fields) => fault(kind, { for: "15ms", ...fields });

test.each([
  [fault("drop", { from: "a" }), { changed: true }],
  [fault("flip", { from: "a", bits: [3] }), { changed: true }],
  [fault("delay", { from: "a", by: "1ms" }), { changed: true }],
  [fault("inject", { at: "11ms", bytes: "00" }), { changed: true }],
  [awhile("noise", { bitErrorRate: 0.5 }), { changed: true }],
  [awhile("stray", { node: "a" }), { changed: true }],
  [awhile("release", { node: "a", by: "-300us" }), { changed: true }],
  [awhile("cut", {}), { changed: true, missedBy: ["b", "c"], unheardBy: ["b", "c"] }],
  [awhile("cut", { after: "b" }), { missedBy: ["c"], unheardBy: ["c"] }],
  [awhile("cut", { at: "11ms", after: "b" }), { missedBy: ["c"] }],
  [awhile("batch", { node: "c", window: "1ms" }), { lateFor: ["c"], lateByNs: [1e6] }],
  [awhile("echo", { node: "a" }), { echoed: true }],
])("%j marks the frame that it met, and not the next", (entry, marks) => {
  expect(marksWith(entry)).toEqual([{ ...UNTOUCHED, ...marks }, UNTOUCHED]);
});

test.each([
  [awhile("power-off", { node: "b" }), { missedBy: ["b"], unheardBy: ["b"] }],
  [awhile("unplug", { node: "c" }), { missedBy: ["c"], unheardBy: ["c"] }],
  [awhile("jam", {}), { changed: true, missedBy: ["b", "c"] }],
])("%j upsets the bus when it begins and when it ends", (entry, marks) => {
  const upset = { ...UNTOUCHED, afterUpset: true };
  expect(marksWith(entry)).toEqual([{ ...upset, ...marks }, upset]);
});

test("a drift is remembered until the next frame, since it may have shortened the wait for it", () => {
  const marks = marksWith(fault("drift", { node: "a", ppm: -70, for: "1ms" }));
  expect(marks).toEqual([{ ...UNTOUCHED, driftPpm: -70 }, UNTOUCHED]);
});

test.each([
  [[fault("flip", { from: "a", bits: [16] })]],
  [[fault("noise", { bitErrorRate: 1e-12 })]],
  [[fault("release", { node: "a", by: "1ms" })]],
  [[fault("drift", { node: "b", ppm: 1 }), fault("echo", { node: "b" }), fault("disk-error", { node: "a" })]],
  [[send("11ms", "b", "00")]],
  [[{ at: "5ms", node: "b", do: "driver", args: { mode: "on" } }]],
])("%j is no fault that touches a frame", (script) => {
  expect(marksWith(...script)).toEqual([UNTOUCHED, UNTOUCHED]);
});

test("a node that was well for one frame can miss the next, or get it late", () => {
  const later = [
    fault("power-off", { at: "30ms", node: "b" }),
    fault("batch", { at: "30ms", node: "c", window: "1ms" }),
  ];
  expect(marksWith(...later)).toEqual([
    UNTOUCHED,
    { ...UNTOUCHED, missedBy: ["b"], unheardBy: ["b"], lateFor: ["c"], lateByNs: [1e6], afterUpset: true },
  ]);
});
