/** Frames in the words of a slave's register map. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { explain } from "../../../../services/chaos/evidence.ts";
import { Backlog } from "../../../../services/dashboard/backlog.ts";
import { NETWORKS } from "../../../../services/networks/index.ts";
import { decodeFrame } from "../../../../shared/report/outline.ts";
import { Timeline } from "../../../../shared/report/timeline.ts";
import { resolveScenario } from "../../../../shared/scenario/resolve.ts";
import { multidrop, tempFolder } from "../../../support/processes.ts";
import { simulate } from "../../../support/simulate.ts";
import { inAscii, textAsHex, withCrc } from "./bench.ts";

const METER = {
  type: "modbus-slave",
  address: 17,
  holding: { 4: 7, 5: 8 },
  registers: [
    { name: "voltage", address: 0, type: "float32", unit: "V", value: 230.5 },
    { name: "current", address: 2, type: "uint32", order: "CDAB", scale: 0.1, unit: "A", value: 4.2 },
    { name: "limit", address: 6, type: "int16", unit: "°C", value: -5 },
    { name: "pump", table: "coils", address: 1, value: "on" },
    { name: "fan", table: "coils", address: 17 },
  ],
};
const MASTER = { type: "modbus-master", timeout: "100ms", retries: 0 };
const [VOLTAGE, CURRENT] = ["reply voltage = 230.5 V", "reply current = 4.2 A"];

const written = (nodes, more) => ({
  network: "rs485",
  duration: "3s",
  media: { bus: { bitRate: 10_000, format: "8N1" } },
  nodes,
  ...more,
});
const scenarioOf = (nodes, more) => resolveScenario(written(nodes, more), NETWORKS);
const read = (atMs, address) => ({
  at: `${atMs}ms`,
  node: "master",
  do: "read",
  args: { slave: 17, address, count: 2 },
});
const body = (summary) => summary.replace(/^.*?: /, "");

function decode(hex, request, meter = METER) {
  const frame = { medium: "bus", bytes: withCrc(hex), request: request && withCrc(request) };
  return decodeFrame(scenarioOf({ meter }), frame);
}

const rowsOf = ({ fields }) =>
  fields.slice(2, -1).map(({ name, offset, length, value }) => [name, offset, length, value]);

function repliesIn(scenario, trace = simulate(scenario).trace) {
  const timeline = new Timeline(scenario);
  return [...trace.flatMap((event) => timeline.event(event)), ...timeline.end(scenario.durationNs)]
    .filter(({ type, node }) => type === "frame" && node === "meter")
    .map(({ text }) => body(text));
}

describe("the decoder", () => {
  test.each([
    ["110300000004", undefined, "voltage, current (4 from 0)"],
    ["11030843668000002a0000", "110300000004", "reply voltage = 230.5 V, current = 4.2 A"],
    ["11030843668000002a0000", undefined, "reply 17254 32768 42 0"],
    ["110300010002", undefined, "part of voltage, part of current (2 from 1)"],
    ["1103028000", "110300010001", "reply part of voltage = 0x8000"],
    ["11030600070008fffb", "110300040003", "reply holding 4 to 5 = 7 8, limit = -5 °C"],
    ["11030400070008", "110300040002", "reply 7 8"],
    ["11040443668000", "110400000002", "reply 17254 32768"],
    ["12030443668000", "120300000002", "reply 17254 32768"],
    ["11060006fff6", undefined, "limit = -10 °C"],
    ["1110000000020443700000", undefined, "voltage = 240 V"],
    ["111000000002", undefined, "wrote voltage (2 at 0)"],
    ["11170000000200060001020003", undefined, "voltage (2 from 0), limit = 3 °C"],
    ["11170443668000", "11170000000200060001020003", VOLTAGE],
    ["11050001ff00", undefined, "pump = on"],
    ["1116000600f20025", undefined, "AND 0x00f2, OR 0x0025 at limit (6)"],
  ])("gives %s after %s as %s", (hex, request, summary) => {
    const decoded = decode(hex, request);
    expect([body(decoded.summary), decoded.problems]).toEqual([summary, []]);
  });

  test("lays each value over its own bytes, or its own characters", () => {
    const [request, reply] = ["110300010004", "1103088000002a00000007"];
    expect(rowsOf(decode(reply, request))).toEqual([
      ["byte count", 2, 1, "8"],
      ["part of voltage", 3, 2, "0x8000"],
      ["current", 5, 4, "4.2 A"],
      ["holding 4", 9, 2, "7"],
    ]);
    const ascii = scenarioOf({ meter: METER }, { options: { protocol: "modbus-ascii" } });
    const { fields } = decodeFrame(ascii, { medium: "bus", bytes: inAscii(reply), request: inAscii(request) });
    expect(fields).toContainEqual({ name: "current", offset: 11, length: 8, value: "4.2 A" });
  });

  test("knows a reply of three bytes of coils from a request, and leaves out its padding", () => {
    expect(rowsOf(decode("110103010001", "110100010011"))).toEqual([
      ["byte count", 2, 1, "3"],
      ["pump", 3, 1, "on"],
      ["coils 2 to 16", 3, 2, Array(15).fill(0).join(" ")],
      ["fan", 5, 1, "on"],
    ]);
  });

  test.each([
    ["120300000002", "slave 18 was asked"],
    ["110300000004", "it has 4 bytes of data, and 8 were asked for"],
  ])("names nothing after the request %s", (request, problem) => {
    const { summary, problems } = decode("11030443668000", request);
    expect([body(summary), problems]).toEqual(["reply 17254 32768", [`it does not answer the request: ${problem}`]]);
  });

  test("names nothing at an address that two slaves share", () => {
    const scenario = scenarioOf({ meter: METER, twin: { type: "modbus-slave", address: 17 } });
    expect(body(decodeFrame(scenario, { medium: "bus", bytes: withCrc("110300000002") }).summary)).toBe("2 from 0");
  });

  test("cuts a long summary between values, and keeps every field", () => {
    const meter = { ...METER, holding: {}, registers: [{ name: "harmonic", address: 0, length: 20, unit: "%" }] };
    const decoded = decode(`110328${"0001".repeat(20)}`, "110300000014", meter);
    expect(body(decoded.summary)).toBe(`reply ${[0, 1, 2, 3].map((n) => `harmonic[${n}] = 1 %, `).join("")}…`);
    expect(rowsOf(decoded).at(-1)).toEqual(["harmonic[19]", 41, 2, "1 %"]);
  });

  test("keeps a hostile name, unit or string to one line of text", () => {
    const registers = [
      { name: "a\n\x1b[2Jb", address: 0, unit: "\u202e\r" },
      { name: "s", address: 1, type: "string", length: 2 },
    ];
    expect(body(decode("11030600010ac29b22", "110300000003", { ...METER, registers }).summary)).toBe(
      String.raw`reply a\n\x1b[2Jb = 1 \u202e\x0d, s = "\n\x9b\""`,
    );
  });

  test.each([
    ["1107", "read exception status: request"],
    ["11076d", "read exception status: reply 0x6d"],
    ["11080000a537", "diagnostics: return query data, data a537"],
    ["1108000a0000", "diagnostics: clear counters, data 0"],
    ["110800630102", "diagnostics: sub-function 99, data 258"],
    ["1111", "report server ID: request"],
    ["1111042aff4f4b", 'report server ID: reply server ID = 42, run indicator = on, data = "OK"'],
    ["111103010203", "report server ID: reply data = 010203"],
    ["1116000400f20025", "mask write register: AND 0x00f2, OR 0x0025 at 4"],
    ["112b0e0100", "read device identification: basic, from vendor"],
    ["112b0e0402", "read device identification: revision"],
    [
      `112b0e0181ff02020004${textAsHex("Acme")}0102${textAsHex("M1")}`,
      'read device identification: reply vendor = "Acme", product = "M1"; more follows',
    ],
    ["11ab02", "encapsulated interface transport: exception 2 (illegal data address)"],
  ])("explains %s, to its last byte", (hex, summary) => {
    const decoded = decode(hex);
    expect([decoded.summary, decoded.problems]).toEqual([`slave 17, ${summary}`, []]);
    const ends = decoded.fields.map(({ offset, length }) => offset + length);
    expect(decoded.fields.map(({ offset }) => offset)).toEqual([0, ...ends.slice(0, -1)]);
  });

  test.each(["11070102", "110800", "1108000b00", "11110501", "11160004", "112b0e01810000010009"])(
    "finds fault with the length of %s",
    (hex) => expect(decode(hex).problems).toEqual(["its length fits neither a request nor a reply"]),
  );
});

describe.each(["modbus-rtu", "modbus-ascii"])("under %s, an emulated slave's reply", (protocol) => {
  const replies = (script, settings) =>
    repliesIn(scenarioOf({ master: MASTER, meter: { ...METER, ...settings } }, { script, options: { protocol } }));
  const polls = [read(10, 0), read(11, 2), read(1000, 2)];

  test("is named after its request", () => {
    expect(replies(polls)).toEqual([VOLTAGE, CURRENT, CURRENT]);
  });

  test("keeps its own names when a delay puts it after a newer request", () => {
    expect(replies([{ at: "1ms", fault: "delay", from: "meter", by: "170ms" }, ...polls])).toEqual([VOLTAGE, CURRENT]);
  });

  test.each(["115ms", "170ms"])("keeps them when it takes %s, and the master has asked again", (responseTime) => {
    expect(replies(polls, { responseTime })).toEqual([VOLTAGE, CURRENT]);
  });

  test("has none if its response time would fit either request", () => {
    expect(replies(polls, { responseTime: "10ms..900ms" })[0]).toBe("reply 17254 32768");
  });

  test("is not taken for the answer to a request that it never heard", () => {
    expect(replies([{ at: "1ms", fault: "power-off", node: "meter", for: "60ms" }, ...polls])).toEqual([
      CURRENT,
      CURRENT,
    ]);
  });

  test("is named as it was sent when it is damaged, and so is the next", () => {
    const flip = { at: "1ms", fault: "flip", from: "meter", bits: [30] };
    expect(replies([flip, ...polls])).toEqual([VOLTAGE, CURRENT, CURRENT]);
  });
});

describe("the names reach", () => {
  const script = [read(10, 0), read(100, 2)];
  const scenario = scenarioOf({ master: MASTER, meter: METER }, { script });
  const lines = ["voltage (2 from 0)", VOLTAGE, "current (2 from 2)", CURRENT];

  test("a finding", () => {
    const { frames, timeline } = explain(scenario, (onEvent) => simulate(scenario).trace.forEach(onEvent));
    expect(frames.map(({ summary }) => body(summary))).toEqual(lines);
    expect(timeline.flatMap(({ type, text }) => (type === "frame" ? body(text) : []))).toEqual(lines);
  });

  test("a live page", () => {
    const backlog = new Backlog();
    for (const frame of simulate(scenario).frames) backlog.addEvent(frame);
    backlog.assemble(scenario);
    const { entries } = backlog.since(0, 0, (frame) => decodeFrame(scenario, frame).summary);
    expect(entries.map(({ summary }) => body(summary))).toEqual(lines);
  });

  test("the commands decode, show and diff", async () => {
    const folder = tempFolder();
    const [file, a, b] = ["meter.json", "a", "b"].map((name) => join(folder, name));
    writeFileSync(file, JSON.stringify(written({ master: MASTER, meter: METER }, { script })));
    const decoded = await multidrop("decode", file, withCrc("11030443668000"), "--request", withCrc("110300000002"));
    expect(decoded.stdout).toMatch(/reply voltage = 230\.5 V\n.*\n.*\n.*\n +3 +43 66 80 00 +voltage +230\.5 V\n/);
    await multidrop("run", file, "--out", a);
    await multidrop("run", file, "--out", b, "--set", "nodes.meter.registers.0.value=231");
    expect((await multidrop("show", a)).stdout).toContain(CURRENT);
    expect((await multidrop("diff", a, b)).stdout).toMatch(/\n {2}voltage +230\.5 V +231 V\n/);
  });
});
