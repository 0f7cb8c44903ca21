import { expect, test } from "vitest";
import { describeEntry, formatTime } from "../../../services/dashboard/page/common/format.ts";
import { parseFilter } from "../../../services/dashboard/page/wire/filter.ts";
import { isGap, rowsOf } from "../../../services/dashboard/page/wire/listing.ts";
import { formatClock } from "../../../shared/kernel/time.ts";
import { emptyBuffers, retain } from "../../../shared/report/retention.ts";

const finds = (filter, text, bytes = "") => parseFilter(filter)({ text, bytes, times: [] });

test.each([
  "11 04 00",
  "110400",
  "1104 00",
  "0x11, 0x04",
  "11:04:00",
  "meter 04 00 E6",
  "11 04 0",
  "reply 230",
  "reply 04 00",
])("the filter %s finds the frame", (filter) => expect(finds(filter, "meter\nreply 230", "110400e6")).toBe(true));

test.each(["04 11", "0411", "10 40", "1040", "11 e6", "master 11", "23", "reply 11"])(
  "the filter %s does not",
  (filter) => expect(finds(filter, "meter\nreply 230", "110400e6")).toBe(false),
);

test.each([
  ["slave 3", "master\nslave 3 RR Nr=0", true],
  ["slave 3", "master\nslave 2 RR Nr=3", false],
  ["slave 3", "master\nslave 30 RR Nr=0", false],
  ["slave 3", "slave-13\nslave 13, read holding registers: 3 from 0", false],
  ["slave 17", "master\nslave 18, read coils: 17 from 0", false],
  ["Slave 17, read", "master\nslave 17, read coils: 1 from 0", true],
  ["station 3", "station-3\nawake", true],
  ["station-1", "station-1\nawake", true],
  ["station-1", "station-10\nawake", false],
  ["station", "station-10\nawake", true],
  ["meter 101", "meter\nslave 17, reply 100 101", true],
  ["reply 101", "meter\nslave 17, reply 100 101", true],
  ["nr=3", "master\nslave 2 RR Nr=3", true],
  ['"timed out"', "plc\n> Connection timed out", true],
  ['"timed out"', "plc\n> out of time, timed", false],
  ["dead", "plc\n> deadline missed", true],
  ["c028", "motor\nE_OK c028", true],
  ["(a+b", "plc\n> (a+b)", true],
  [".*", "plc\n> anything", false],
])("the filter %s on %j: %s", (filter, text, isFound) => expect(finds(filter, text)).toBe(isFound));

const frame = (t) => ({ t, type: "frame", medium: "bus", from: "a", start: t - 1, bytes: "ff" });
const note = (t, what, more) => ({ t, type: "note", node: "a", what, ...more });

function listed(events, { gaps = [], ...filter } = {}) {
  const buffers = emptyBuffers();
  for (const [seq, event] of events) retain(buffers, { seq, event });
  const rows = rowsOf({ buffers, gaps }, { shown: "Activity", text: "", ...filter });
  return rows.reverse().map((row) => (isGap(row) ? [row.fromNs, row.toNs, row.events] : describeEntry(row)));
}

test.each([1_009_179_333, 600_000_100_000, 3_723_500_000_000])("any form in which %d ns is shown finds it", (t) => {
  const events = [frame(t - 2e9), { ...frame(t), bytes: "aa" }, frame(t + 2e9)];
  for (const text of [
    ...[0, 3, 6, 9].map((digits) => formatTime(t, digits)),
    formatClock(t),
    `${formatTime(t, 6)} a aa`,
  ]) {
    expect([text, listed(events.entries(), { text })]).toEqual([text, ["aa"]]);
  }
});

test("the list opens on everything but the notes for the checks, each in words", () => {
  const events = [
    { t: 0, type: "fault", fault: "delay", phase: "start", from: "a", by: "1s" },
    note(1, "terminal", { text: "timed\x1b out\n" }),
    note(2, "accepted", { waitedNs: 1_500_000, again: true }),
    frame(3),
    note(4, "exited", { signal: "SIGSEGV" }),
  ];
  const [fault, line, exit] = ["delay, from a, by 1s", "> timed\\x1b out", "the program was killed by SIGSEGV"];
  expect(listed(events.entries())).toEqual([fault, line, "ff", exit]);
  expect(listed(events.entries(), { shown: "Output" })).toEqual([line, exit]);
  expect(listed(events.entries(), { shown: "Trouble" })).toEqual([fault, exit]);
  expect(listed(events.entries(), { shown: "Everything" })).toContain("accepted: waited 1.5 ms, again yes");
});

test("each gap of a report has a divider, even within an instant, and those that a filter brings together are one", () => {
  const events = [
    [0, frame(10)],
    [5, note(10, "terminal", { text: "hi" })],
    [9, frame(30)],
  ];
  const gaps = [
    { fromNs: 10, toNs: 10, events: 4, afterSeq: 0 },
    { fromNs: 10, toNs: 30, events: 3, afterSeq: 5 },
  ];
  expect(listed(events, { gaps })).toEqual(["ff", [10, 10, 4], "> hi", [10, 30, 3], "ff"]);
  expect(listed(events, { gaps, shown: "Frames" })).toEqual(["ff", [10, 30, 7], "ff"]);
  expect(listed(events, { gaps, shown: "Output" })).toEqual([[10, 10, 4], "> hi", [10, 30, 3]]);
});

test("a live page's gap is marked on both sides of what was kept within it", () => {
  const events = [note(5, "terminal", { text: "hi" }), frame(20), frame(30)];
  const rows = listed(events.entries(), { gaps: [{ fromNs: 0, toNs: 20 }] });
  expect(rows).toEqual([[0, 5, undefined], "> hi", [5, 20, undefined], "ff", "ff"]);
});
