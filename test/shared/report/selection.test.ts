import { expect, test } from "vitest";
import { BUDGET, Selection } from "../../../shared/report/selection.ts";

const LENGTH = 100_000;
const frame = (t, more) => ({ t, type: "frame", medium: "bus", from: "a", start: t, bytes: "00", ...more });

/** Of a long run of frames, one a nanosecond, but for what `eventAt` gives. */
function selected(eventAt, wantedAt) {
  const selection = new Selection(wantedAt);
  for (let t = 0; t < LENGTH; t++) selection.add(eventAt(t) || frame(t));
  const { result } = selection;
  expect(result.entries.length + result.omitted).toBe(LENGTH);
  expect(result.gaps.reduce((sum, { events }) => sum + events, 0)).toBe(result.omitted);
  const middle = result.entries.map(({ event }) => event.t).filter((t) => t >= BUDGET.start && t < LENGTH - BUDGET.end);
  return { ...result, middle };
}

test("a long run's report keeps its start, its end and the run-up to a violation, and owns up to the rest", () => {
  const { gaps } = selected((t) => t === 50_000 && { t, type: "violation", check: "c", message: "m", known: false });
  expect(gaps).toMatchObject([
    { fromNs: BUDGET.start - 1, toNs: 50_001 - BUDGET.runUp },
    { fromNs: 50_004, toNs: LENGTH - BUDGET.end },
  ]);
});

test.each([
  ...["damaged", "collided", "dropped", "truncated", "undriven", "stray", "delayed"].map((fate) =>
    frame(0, { [fate]: true }),
  ),
  frame(0, { from: "inject" }),
  { type: "note", node: "a", what: "frame-retry" },
  { type: "fault", fault: "cut", phase: "start" },
  { type: "fault", fault: "cut", phase: "end" },
])("it keeps four frames on each side of %j", (event) => {
  const { middle } = selected((t) => t === 40_000 && { ...event, t });
  expect(middle).toEqual(Array.from({ length: 9 }, (_, index) => 39_996 + index));
});

test("notes between the frames take none of their places", () => {
  const note = (t) => ({ t, type: "note", node: "a", what: "seen" });
  const { middle } = selected((t) => (t === 40_000 ? frame(t, { damaged: true }) : t % 5 !== 0 && note(t)));
  expect([middle[0], middle.at(-1)]).toEqual([39_980, 40_020]);
});

test("under endless noise it counts all the damage, keeps some from every part of the run, and loses no rarer mark", () => {
  const { middle, marks } = selected((t) =>
    t === 60_010 ? frame(t, { dropped: true }) : t % 20 === 0 && frame(t, { damaged: true }),
  );
  expect(marks).toEqual({ damage: LENGTH / 20, loss: 1 });
  expect(middle).toContain(60_010);
  expect(middle.length).toBeLessThan(BUDGET.scenes + 50);
  expect(Math.max(...middle.slice(1).map((t, index) => t - middle[index]))).toBeLessThan(LENGTH / 100);
  expect(middle.at(-1)).toBeGreaterThan(LENGTH - BUDGET.end - LENGTH / 100);
});

test("it keeps the moments of the story", () => {
  expect(selected(() => undefined, [33_333]).middle).toEqual([33_333]);
});
