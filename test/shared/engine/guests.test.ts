import { describe, expect, test } from "vitest";
import { Simulation } from "../../../services/library/index.ts";
import { toUtf8 } from "../../../shared/kernel/bytes.ts";
import { ProgramRefusal } from "../../../shared/kernel/errors.ts";
import { MILLISECOND as MS } from "../../../shared/kernel/time.ts";
import { GUEST, withGuests } from "../../support/guests.ts";
import { simulate } from "../../support/simulate.ts";

/** A character takes exactly a millisecond. */
const BUS = { options: { protocol: "raw" }, media: { bus: { bitRate: 10_000, format: "8N1" } } };
const BYTES = Buffer.from(Array.from({ length: 100 }, (_, index) => index)).toString("hex");
const WRITE = { write: BYTES, at: 0 };
const FASTER = { bitRate: 20_000, format: "8N1" };

const alone = (script, written = {}, more) =>
  withGuests({ ...BUS, nodes: { a: GUEST }, ...written }, { a: script }, more);
const spans = ({ frames }) => frames.map(({ start, t, bytes }) => [start / MS, t / MS, bytes.length / 2]);

/** Writes 100 bytes at time 0, and then gives each list of events at its time in milliseconds. */
const sending = (...moments) =>
  simulate(
    alone(function* () {
      let events = [WRITE];
      for (const [ms, ...next] of moments) {
        yield { events, wakeAt: ms * MS };
        events = next;
      }
      yield { events };
    }),
  );

describe("a guest's output", () => {
  test("is counted as unsent until each character has left, and the last until the line says so", () => {
    const unsent = [];
    const script = function* () {
      yield { events: [WRITE], wakeAt: 0 };
      for (const ms of [0.5, 40.5, 99.5, 120, 150]) unsent.push((yield { wakeAt: ms * MS }).unsent);
    };
    simulate(alone(script, { script: [{ at: "0s", fault: "delay", from: "a", by: "30ms" }] }));
    expect(unsent).toEqual([100, 60, 1, 1, 0]);
  });

  test("changes its rate at the next character if told to do so now, and loses nothing", () => {
    const run = sending([19.5, { configure: FASTER, now: true }]);
    expect(spans(run)).toEqual([
      [0, 20, 20],
      [20, 60, 80],
    ]);
    expect(run.frames.map(({ bytes }) => bytes).join("")).toBe(BYTES);
  });

  test.each([
    ["settings that wait for it", [{ configure: FASTER }]],
    ["settings that it has already", [{ configure: { bitRate: 10_000, format: "8N1" }, now: true }]],
    ["a hold that ends in the same turn", [{ hold: true }, { hold: false }]],
  ])("is not broken by %s", (_, events) => {
    expect(spans(sending([19.5, ...events]))).toEqual([[0, 100, 100]]);
  });

  test("stops after the current character while it is held", () => {
    const run = sending([9.5, { hold: true }], [50, { write: "ff", at: 50 * MS }], [200, { hold: false }]);
    expect(spans(run)).toEqual([
      [0, 10, 10],
      [200, 291, 91],
    ]);
    expect(run.frames.map(({ bytes }) => bytes).join("")).toBe(`${BYTES}ff`);
  });

  test("stops after the current character when it is discarded, and a later write leaves whole", () => {
    const run = sending([2.5, { discardUnsent: true }, { write: "aabb", at: 2.5 * MS }]);
    expect(run.frames.map(({ bytes }) => bytes)).toEqual(["000102", "aabb"]);
    expect(spans(run)).toEqual([
      [0, 3, 3],
      [3, 5, 2],
    ]);
  });

  test("loses the writes that were queued when it is discarded, but not the settings that waited for them", () => {
    const run = sending(
      [1.5, { write: "eeee", at: 1.5 * MS }, { configure: FASTER }],
      [2.5, { discardUnsent: true }],
      [10, { write: "aabb", at: 10 * MS }],
    );
    expect(spans(run)).toEqual([
      [0, 3, 3],
      [10, 11, 2],
    ]);
  });

  test("counts only the character on the wire as unsent, once the rest is discarded", () => {
    const unsent = [];
    const script = function* () {
      yield { events: [WRITE], wakeAt: 2.5 * MS };
      unsent.push((yield { events: [{ discardUnsent: true }], wakeAt: 2.7 * MS }).unsent);
      unsent.push((yield { wakeAt: 3.5 * MS }).unsent);
    };
    simulate(alone(script));
    expect(unsent).toEqual([1, 0]);
  });

  test("can be discarded while a hold is stopping it", () => {
    const run = sending([9.2, { hold: true }], [9.4, { discardUnsent: true }], [50, { hold: false }]);
    expect(spans(run)).toEqual([[0, 10, 10]]);
  });
});

describe("a guest gets a turn", () => {
  const turnsWanting = (wants, written) => {
    const seen = [];
    const script = function* () {
      let input = yield { events: [{ write: "0102", at: 0 }], ...wants };
      for (;;) {
        seen.push(input);
        input = yield wants;
      }
    };
    simulate(withGuests(written, { [Object.keys(written.nodes)[0]]: script }));
    return seen;
  };
  const bus = {
    ...BUS,
    nodes: { a: GUEST, b: { type: "uart" } },
    script: [
      { at: "10ms", node: "b", do: "send", args: { bytes: "55" } },
      { at: "5ms", fault: "disk-error", node: "a" },
    ],
  };

  test("when it has sent, only if it asks", () => {
    expect(turnsWanting({ onSent: true }, bus)).toMatchObject([{ nowNs: 2 * MS, unsent: 0, diskFailing: false }]);
  });

  test("on input, only if it asks", () => {
    expect(turnsWanting({ onInput: true }, bus)).toMatchObject([{ received: [0x55], diskFailing: true }]);
  });

  test("with all the characters that came while it slept, and only once, so that it can flush them", () => {
    const received = [];
    const script = function* () {
      for (const ms of [20, 30]) received.push((yield { wakeAt: ms * MS }).received);
    };
    simulate(withGuests(bus, { a: script }));
    expect(received).toEqual([[0x55], []]);
  });

  test("when a line's carrier changes, only if it asks", () => {
    const line = {
      network: "tieline",
      nodes: { wallops: { type: "wallops", exec: GUEST.exec }, host: { type: "host" } },
      script: [{ at: "1s", fault: "power-off", node: "host", for: "500ms" }],
    };
    expect(turnsWanting({ onCarrier: true }, line).map(({ nowNs, carrier }) => [nowNs / MS, carrier])).toEqual([
      [1000, false],
      [1500, true],
    ]);
    expect(turnsWanting({}, line)).toEqual([]);
  });
});

describe("at the end of a run", () => {
  const idle = function* () {};
  const leaving = (events, exec = {}, written = {}) =>
    alone(idle, { nodes: { a: { ...GUEST, exec: { ...GUEST.exec, ...exec } } }, ...written }, () => ({
      stop: () => ({ events }),
    }));

  test("a guest's last words may satisfy `prints`, and neither they nor its status fail the run", () => {
    const events = [{ print: "ERROR: bye\n" }, WRITE, { exited: { code: 3 } }];
    const run = simulate(leaving(events, { prints: "bye", never: "ERROR" }));
    expect(run.trace).toEqual([
      { t: 2000 * MS, type: "note", node: "a", what: "terminal", text: "ERROR: bye\n", stopping: true },
      { t: 2000 * MS, type: "note", node: "a", what: "exited", code: 3, stopping: true },
    ]);
    expect(run.summary).toMatchObject({ ok: true, durationNs: 2000 * MS });
  });

  test("a guest that leaves in silence is not in the trace", () => {
    expect(simulate(leaving([{ exited: { signal: "SIGTERM" } }])).trace).toEqual([]);
  });

  test("a guest is stopped, synced and killed, but a power cut does not stop it", () => {
    const scenario = leaving([], {}, { script: [{ at: "1s", fault: "power-off", node: "a", for: "1ms" }] });
    simulate(scenario);
    expect(scenario.calls).toEqual(["a syncDisk", "a kill", "a stop", "a syncDisk", "a kill"]);
  });

  test("a guest that has exited is not stopped, and its disk is still synced", () => {
    const scenario = alone(function* () {
      yield { events: [{ exited: { code: 0 } }] };
    });
    simulate(scenario);
    expect(scenario.calls).toEqual(["a syncDisk", "a kill"]);
  });
});

test("what a guest has stored survives a power cut, even one that comes during a disk-error", () => {
  const script = [
    { at: "500ms", fault: "disk-error", node: "a", for: "600ms" },
    { at: "1s", fault: "power-off", node: "a", for: "200ms" },
  ];
  const found = [];
  const nodes = { a: { ...GUEST, files: { log: "x" } } };
  const run = simulate(
    alone(
      function* () {},
      { nodes, script },
      ({ disk }) => {
        found.push(disk.size("log"));
        return { syncDisk: () => disk.append("log", toUtf8("y")) };
      },
    ),
  );
  expect(found).toEqual([1, 2]);
  expect(run.disks.get("a").get("log")).toEqual(toUtf8("xyy"));
});

test("a simulation's disk shows what its guest has stored so far", () => {
  const storing = ({ disk }) => ({ syncDisk: () => disk.write("state", toUtf8("x")) });
  expect(new Simulation(alone(function* () {}, {}, storing)).disk("a").get("state")).toEqual(toUtf8("x"));
});

test("when one guest cannot be held, every guest is killed, and none is stopped", () => {
  const refused = () => {
    throw new ProgramRefusal("it spins");
  };
  const scenario = withGuests({ nodes: { a: GUEST, b: GUEST } }, { *a() {}, b: refused });
  expect(() => new Simulation(scenario)).toThrow("it spins");
  expect(scenario.calls).toEqual(["b kill", "a kill"]);
});
