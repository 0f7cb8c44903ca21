import { expect, test } from "vitest";
import { Backlog } from "../../../services/dashboard/backlog.ts";
import { extended } from "../../../services/dashboard/page/live/session.ts";
import { CAPACITY, emptyBuffers, MAX_SAMPLES } from "../../../shared/report/retention.ts";

const frame = (t) => ({ t, type: "frame", medium: "bus", from: "a", start: t, bytes: "00" });
const violation = (t) => ({ t, type: "violation", check: "c", message: "m", known: false });
const since = (backlog, cursor, seenNs = 0) => backlog.since(cursor, seenNs, () => "a frame");

test("a page that keeps up gets each event once, with no gap", () => {
  const backlog = new Backlog();
  for (let t = 0, cursor = 0; t < 2 * CAPACITY.traffic; t++) {
    backlog.addEvent(frame(t));
    if (t % 1000 !== 999) continue;
    const update = since(backlog, cursor);
    expect([update.entries[0].event.t, update.entries.length, update.gap]).toEqual([t - 999, 1000, undefined]);
    cursor = update.cursor;
  }
});

test("a new page gets all that is kept, with no gap", () => {
  const backlog = new Backlog();
  for (let t = 0; t < CAPACITY.traffic; t++) backlog.addEvent(frame(t));
  const { entries, gap } = since(backlog, 0);
  expect([entries[0].event.t, entries.length, gap]).toEqual([0, 12_000, undefined]);
});

test("a page that falls behind is told of its gap, and a busy bus pushes out no violation", () => {
  const backlog = new Backlog();
  backlog.addEvent(violation(0));
  for (let t = 1; t <= 100_000; t++) backlog.addEvent(frame(t));
  const { entries, gap } = since(backlog, 0, 7);
  // Each time that it overflows, the backlog forgets 3,000.
  expect(entries).toHaveLength(10_000 + 1);
  expect(entries.at(-1).event).toEqual(violation(0));
  expect(gap).toEqual({ fromNs: 7, toNs: 90_001 });
});

test("a page that falls behind hatches nothing that the server still has", () => {
  const backlog = new Backlog();
  let [past, cursor, t] = [{ buffers: emptyBuffers(), gaps: [], fromNs: 0, toNs: 0 }, 0, 0];
  for (const burst of [7000, 20_500, 1000, 1000, 1000, 14_000, 2500]) {
    for (const end = t + burst; t < end; ) backlog.addEvent(frame(++t));
    const update = since(backlog, cursor, past.toNs);
    [past, cursor] = [extended(past, { ...update, status: { t } }), update.cursor];
    const oldest = since(backlog, 0).entries[0].event.t;
    expect(past.buffers.traffic[0].event.t).toBe(oldest);
    expect(past.gaps.filter(({ toNs }) => toNs > oldest)).toEqual([]);
  }
  expect(past.gaps).toHaveLength(1);
});

test("the overview's rate is the mean of the time that it names, however its samples are spaced", () => {
  const backlog = new Backlog();
  for (const [second, frames] of [
    [0, 0],
    [9, 0],
    [10, 100],
  ])
    backlog.addStatus({ state: "running", t: second * 1e9, frames, metrics: {} });
  expect(backlog.brief(backlog.status).rate).toEqual({ perSecond: 10, spanNs: 10e9 });
});

test("samples stay bounded, and span the whole run", () => {
  const backlog = new Backlog();
  for (let second = 0; second <= 5000; second++)
    backlog.addStatus({ state: "running", t: second * 1e9, frames: 0, metrics: {} });
  const times = since(backlog, 0).samples.map(({ t }) => t / 1e9);
  expect(times.length).toBeLessThanOrEqual(MAX_SAMPLES);
  expect([times[0], times.at(-1)]).toEqual([0, 5000]);
  const widest = Math.max(...times.slice(1).map((t, index) => t - times[index]));
  expect(widest).toBeLessThan(5000 / 50);
});
