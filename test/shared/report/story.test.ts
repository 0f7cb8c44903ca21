import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { storyOf } from "../../../shared/report/story.ts";
import { rowWriter } from "../../../shared/report/timeline-text.ts";
import { GUEST, timetable, withGuests } from "../../support/guests.ts";

const REQUEST = "110300000002c69b";
const METER = { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } };
const guest = (exec) => ({ ...GUEST, exec: { ...GUEST.exec, ...exec } });
const printing = (...lines) => lines.map((line) => ({ print: `${line}\n` }));

/** The rows for the run's first violation, with single spaces. */
async function told(scenario) {
  const events = [];
  const { violations } = await runToEnd(scenario, { observers: [{ event: (event) => events.push(event) }] });
  const moments = storyOf(scenario, (onEvent) => events.forEach(onEvent), violations[0]);
  return moments.map(rowWriter(moments)).map((row) => row.replace(/\s+/g, " ").trim());
}

const everySecond = (from, to, offsetMs, ...events) =>
  Array.from({ length: to - from }, (_, index) => [(from + index) * 1000 + offsetMs, ...events]);

test("the cause is kept, though a busy minute lies between it and the violation", async () => {
  const logger = timetable(...everySecond(0, 11, 0, { write: REQUEST }), [10_300, ...printing("stuck")]);
  const other = timetable(...everySecond(0, 70, 500, { write: REQUEST }, ...printing("fine")));
  const nodes = { logger: guest({ prints: "done" }), other: GUEST, meter: METER };
  const script = [{ at: "10s", fault: "drop", from: "meter" }];
  const rows = await told(withGuests({ nodes, script, duration: "70s" }, { logger, other }));
  expect(rows.slice(0, 5)).toEqual([
    "… 40 frames, 10 lines",
    "0:00:10.000 bus meter FAULT drop count=1",
    "0:00:10.004 bus logger slave 17, read holding registers: 2 from 0",
    "0:00:10.011 bus meter slave 17, read holding registers: reply 100 101 (dropped)",
    "0:00:10.300 logger > stuck",
  ]);
  expect(rows).toContainEqual(expect.stringMatching(/^… 1\d\d frames, \d\d lines$/));
  expect(rows.at(-1)).toMatch(/^0:01:10.000 VIOLATION program-output: the program of logger never printed/);
  expect(rows.length).toBeLessThan(20);
});

test("a fault's start and end are shown, with the frame that it met and the silence that followed", async () => {
  const logger = timetable(...everySecond(0, 2, 0, { write: REQUEST }));
  const script = [{ at: "500ms", fault: "power-off", node: "meter", for: "1s" }];
  const nodes = { logger: guest({ prints: "done" }), meter: METER };
  expect((await told(withGuests({ nodes, script, duration: "1min" }, { logger }))).slice(2, -1)).toEqual([
    "0:00:00.500 meter FAULT power-off for=1s",
    "0:00:01.004 bus logger slave 17, read holding registers: 2 from 0 (missed by meter)",
    "0:00:01.500 meter FAULT power-off ends",
    "… nothing for 59 s",
  ]);
});

test("a finding that would not shrink stays short, and its gaps count all that it leaves out", async () => {
  const logger = timetable(...everySecond(0, 100, 0, { write: REQUEST }, ...printing("x".repeat(5000))));
  const script = [{ at: "0s", every: "1s", times: 100, fault: "flip", from: "meter", bits: [30] }];
  const nodes = { logger: guest({ prints: "done" }), meter: METER };
  const rows = await told(withGuests({ nodes, script, duration: "100s" }, { logger }));
  const hidden = rows.reduce((sum, row) => sum + Number(/^… .*?(\d+) frames?/.exec(row)?.[1] ?? 0), 0);
  expect(hidden + rows.filter((row) => row.includes("slave 17")).length).toBe(200);
  expect(rows.length).toBeLessThan(40);
  expect(Math.max(...rows.map((row) => row.length))).toBeLessThan(300);
});

const reportOf = (tool) => readFileSync(`test/fixtures/crash-reports/${tool}.txt`, "utf8").trimEnd().split("\n");

test.each([
  ["asan", ["ERROR: AddressSanitizer: heap-use-after-free", "in main asan.c:4", "freed by"], ["Shadow", "redzone"]],
  ["lsan", ["ERROR: LeakSanitizer", "in poll_once leak.c:4"], []],
  ["ubsan", ["runtime error: signed integer overflow"], []],
  ["valgrind", ["Invalid read of size 1", "main (asan.c:4)", "alloc'd at"], ["Copyright", "HEAP SUMMARY"]],
  ["python", ["line 2, in parse", "JSONDecodeError", "line 5, in poll", "RuntimeError: bad reply"], ["in decode"]],
  ["go", ["panic: runtime error: index out of range", "main.(*P).read", "g.go:4"], []],
  ["rust", ["panicked at r.rs:1", "the len is 0", "r::read", "r.rs:1:26"], ["panic_bounds_check"]],
  ["java", ["IllegalStateException: bad reply", "at J.a(J.java:1)", "Caused by"], []],
])("the report of %s is shown by its first line and its stack, whatever follows it", async (tool, shown, hidden) => {
  const chatter = everySecond(1, 20, 0, ...printing("going on"));
  const a = timetable([0, ...printing(...reportOf(tool))], ...chatter, [20_000, { exited: { signal: "SIGABRT" } }]);
  const rows = await told(withGuests({ nodes: { a: GUEST }, duration: "21s" }, { a }));
  const lines = rows.filter((row) => row.includes(" a > ")).join("\n");
  for (const text of shown) expect(lines).toContain(text);
  for (const text of hidden) expect(lines).not.toContain(text);
  expect(rows.length).toBeLessThan(32);
});

test("a crash without a report is shown by its signal", async () => {
  const a = timetable([0, ...printing("Error: no reply")], [5, { exited: { signal: "SIGSEGV" } }]);
  expect((await told(withGuests({ nodes: { a: GUEST } }, { a }))).slice(0, 2)).toEqual([
    "0:00:00.000 a > Error: no reply",
    "0:00:00.005 a the program was killed by SIGSEGV",
  ]);
});

test("a report that is printed as the program leaves is shown after the violation, and its farewell is not", async () => {
  const a = timetable([0, ...printing("WRONG")]);
  const leaving = () => ({ stop: () => ({ events: printing("bye", "now", ...reportOf("lsan")) }) });
  const text = (await told(withGuests({ nodes: { a: guest({ never: "WRONG" }) } }, { a }, leaving))).join("\n");
  expect(text).toMatch(/VIOLATION program-output.*\n… .*\n0:00:02.000 a > ==\d+==ERROR: LeakSanitizer.*in poll_once/s);
  expect(text).not.toContain("bye");
});
