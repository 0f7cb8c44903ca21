/** The panel and the console of a program or firmware, on each network that takes one. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { NodeWatch } from "../../../services/dashboard/node-watch.ts";
import { transcript } from "../../../services/dashboard/page/live/transcript.ts";
import { stateMessage } from "../../../shared/broker/messages.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { Run } from "../../../shared/engine/run.ts";
import { GUEST, timetable, withGuests } from "../../support/guests.ts";

const { exec } = GUEST;
const code = readFileSync("templates/arduino/sketch.hex", "utf8");

/** What the page is told of the node `mine` after a second, by way of a broker's message. */
async function pictureOf(written, program, { ports = [], act = () => {} } = {}) {
  const scenario = withGuests(written, { mine: program });
  const link = new LocalLink(scenario);
  const run = new Run(scenario, link, []);
  await run.advance(0);
  act(run);
  await run.advance(1e9);
  const watch = new NodeWatch();
  watch.learn(scenario);
  for (const { name } of scenario.nodes)
    watch.add(name, stateMessage.parse(JSON.parse(JSON.stringify(link.snapshot(name)))), 0);
  const nodes = scenario.nodes.map(({ name }) => ({ name, state: "on" }));
  const { panels } = watch.picture({ t: 1e9, state: "running", nodes, ports }, "mine");
  const [panel] = panels;
  return { panels, panel, rows: Object.fromEntries(panel.widgets.flatMap(({ rows = [] }) => rows)) };
}

test.each([
  ["rs485", { mine: GUEST }, false],
  ["rs485", { mine: GUEST }, false, { protocol: "raw" }],
  ["tieline", { mine: { type: "host", exec }, far: { type: "wallops" } }, false],
  ["tieline", { near: { type: "host" }, mine: { type: "wallops", exec } }, false],
  ["spn1", { mca: { type: "mca" }, mine: { type: "sm1300", exec } }, false],
  ["colan", { mine: { type: "node", address: 1, exec: { ...exec, port: "pc" } } }, true],
  ["dcm", { mine: { type: "master", exec } }, true],
])("on %s, a program has a panel and a console (%#)", async (network, nodes, takesLines, options) => {
  const program = timetable([1, { print: "hello\n" }, { write: "0a0b" }]);
  const { panels, panel, rows } = await pictureOf({ network, nodes, options }, program);
  expect(panel).toMatchObject({ title: "Program of mine", state: "running", console: { takesLines } });
  expect(rows).toEqual({ Command: "scripted", Sent: "2 bytes", Latest: "0a 0b" });
  expect(panel.widgets.at(-1)).toEqual({ kind: "paper", text: "hello\n" });
  expect(JSON.stringify(panels)).not.toMatch(/failed"[,}]|Nothing to show|undefined|NaN/);
});

test("exits, restarts and warnings outlast a flood of lines", async () => {
  const flood = Array.from({ length: 100 }, (_, index) => ({ print: `${index}\n` }));
  const program = timetable([1, { warn: "odd" }], [2, ...flood, { exited: { signal: "SIGSEGV" } }]);
  const script = [{ at: "500ms", fault: "power-off", node: "mine", for: "100ms" }];
  const { panel, rows } = await pictureOf({ nodes: { mine: GUEST }, script }, program);
  expect(panel.state).toBe("exited");
  expect(rows).toMatchObject({ Ended: "the program was killed by SIGSEGV, at 0:00:00.600", Restarts: "1" });
  const life = ["warning: odd", "the program was killed by SIGSEGV"];
  expect(panel.lines.flatMap(({ kind, text }) => (kind === "output" ? [] : text))).toEqual([
    ...life,
    "the power went off",
    "the power came back, and the program started again",
    ...life,
  ]);
  expect(panel.widgets.at(-1).text).toMatch(/^88\n.*\n99\n$/s);
});

test("a program over TCP has its address, its comings and goings, and what it has sent", async () => {
  const news = [{ connected: true }, { bytes: "010203" }, { connected: false }];
  const { panel, rows } = await pictureOf({ nodes: { mine: { type: "uart", tcp: { listen: 7001 } } } }, undefined, {
    ports: [{ node: "mine", address: "127.0.0.1:7001", connected: false }],
    act: (run) => news.map((each) => run.fromPeer("mine", each)),
  });
  expect(panel.state).toBe("not connected");
  expect(rows).toEqual({ TCP: "127.0.0.1:7001", Sent: "3 bytes", Latest: "01 02 03" });
  expect(panel.lines.map(({ text }) => text)).toEqual(["a program connected", "the program left"]);
});

test("an Uno's panel has its reply, and its console takes no lines", async () => {
  const { panel, rows } = await pictureOf({
    media: { bus: { bitRate: 9600, format: "8E1" } },
    nodes: { master: { type: "modbus-master" }, mine: { type: "avr", code, driverEnable: 2 } },
    script: [{ at: "100ms", node: "master", do: "read", args: { slave: 17, table: "input" } }],
  });
  expect(panel.console).toMatchObject({ takesLines: false, remark: expect.stringContaining("takes no input") });
  expect(rows).toMatchObject({ Sent: "7 bytes", Latest: expect.stringMatching(/^11 04 02 00 00/) });
});

test("a transcript puts a restart before the lines of its instant, and an exit after them", () => {
  const printed = [{ seq: 7, event: { t: 2e9, text: "again\n" } }];
  const guest = [
    { t: 1e9, kind: "output", text: "missed" },
    { t: 2e9, kind: "start", text: "started" },
    { t: 2e9, kind: "output", text: "again\n" },
    { t: 2e9, kind: "event", text: "exited" },
  ];
  expect(transcript(printed, [], guest).reduce((all, { text }) => all + text, "")).toBe(
    "missed\n[0:00:02.000 started]\nagain\n[0:00:02.000 exited]\n",
  );
});
