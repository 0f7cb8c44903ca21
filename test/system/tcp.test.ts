/** Real programs on the wire. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { TcpPort } from "../../shared/lab/tcp/tcp-port.ts";
import { hexSentBy, silent, startProcesses, startUp } from "../support/labs.ts";
import { readJsonLines, startProgram, tempFile, tempFolder, until } from "../support/processes.ts";
import { rjeStation } from "../support/rje-station.ts";

const onFreePort = (file) => tempFile("scenario.yaml", readFileSync(file, "utf8").replace(/listen: \d+/, "listen: 0"));
const portOf = async (lab, network) => Number((await lab.untilWell(network)).ports[0].address.split(":")[1]);
const withWallopsAs = (tcp) => tempFile("s.json", { network: "tieline", nodes: { host: {}, wallops: { tcp } } });

function collecting(socket) {
  const peer = { socket, received: Buffer.alloc(0) };
  socket
    .on("error", () => {})
    .on("data", (bytes) => {
      peer.received = Buffer.concat([peer.received, bytes]);
    });
  onTestFinished(() => socket.destroy());
  return peer;
}

const dial = (port) => collecting(connect(port, "127.0.0.1"));

test.each([
  ["in one process", (scenario) => startUp(scenario)],
  ["on a broker", (scenario) => startProcesses({ scenario, nodes: ["host", "wallops"] })],
])("%s, a terminal signs on in Wallops's place, and the run replays without it", async (_, start) => {
  const lab = await start(onFreePort("scenarios/tieline-rje.yaml"));
  const port = await portOf(lab, "tieline");
  await lab.untilStatus("tieline", ({ metrics }) => metrics.nonFatalErrors > 0);
  expect(Object.keys((await lab.do("tieline", "host", "errors")).value.nonFatal)).toEqual(["lost-carrier"]);
  const { socket } = dial(port);
  const terminal = rjeStation((bytes) => socket.write(bytes));
  socket.on("data", terminal.hear);
  terminal.type("HELLO");
  await lab.untilStatus("tieline", ({ metrics }) => metrics.blocksAcknowledged > 0 && metrics.inputBlocks > 0);
  expect(terminal.screen).toMatch(/^SWEEP \d+ AIRCRAFT 30 *\n/);
  await once(dial(port).socket, "close");
  socket.destroy();
  await lab.untilStatus("tieline", ({ ports }) => !ports[0].connected);
  const { out, journal } = await lab.saveAndReplay("tieline");
  expect(readJsonLines(out, "trace.jsonl")).toContainEqual(expect.objectContaining({ node: "host", text: "HELLO\n" }));
  expect(journal.flatMap(({ news }) => news?.connected ?? [])).toEqual([true, false]);
});

test("a port can call its program, and speak telnet", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const called = once(server, "connection");
  const lab = await startUp(withWallopsAs({ connect: server.address().port, telnet: true }));
  const peer = collecting((await called)[0]);
  peer.socket.write(Buffer.from("fffb01ffff41", "hex"));
  await until(
    () =>
      /^fffb00fffd00.*fffe01/.test(peer.received.toString("hex")) && peer.received.includes(Buffer.from("0170", "hex")),
  );
  const { out } = await lab.saveAndReplay("tieline");
  expect(readJsonLines(out, "trace.jsonl").filter(({ from }) => from === "wallops")).toMatchObject([{ bytes: "ff41" }]);
});

test("a flood goes onto the line at the line's rate, in order, and the rest waits in TCP", async () => {
  const lab = await startUp(withWallopsAs({ listen: 0 }), "--speed", "20");
  const flood = Buffer.from(Array.from({ length: 2_000_000 }, (_, index) => index % 251));
  dial(await portOf(lab, "tieline")).socket.write(flood);
  const { t } = await lab.untilStatus("tieline", ({ ports }) => ports[0].connected);
  await lab.untilStatus("tieline", (status) => status.t > t + 30e9);
  const { out, journal, summary } = await lab.saveAndReplay("tieline");
  const sent = hexSentBy(out, "wallops");
  const taken = journal.map(({ news }) => news.bytes ?? "").join("");
  expect(sent.length / 2).toBeGreaterThan(4000);
  expect(flood.toString("hex").startsWith(sent)).toBe(true);
  expect(taken.length / 2).toBeLessThan(600 * (summary.durationNs / 1e9 + 1) + 4096);
});

test("a peer that stops reading is hung up on", async () => {
  const port = new TcpPort({ listen: { port: 0 } }, 1e6, silent);
  await port.open();
  onTestFinished(() => port.close());
  dial(Number(port.address.split(":")[1])).socket.pause();
  await until(() => port.take(0).length > 0);
  for (let sent = 0; sent < 1000 && port.connected; sent++) port.write(new Uint8Array(100_000));
  expect(port.take(0)).toEqual([{ connected: false }]);
});

test("socat turns a port into a pty", async () => {
  const lab = await startUp(withWallopsAs({ listen: 0 }));
  const pty = join(tempFolder(), "tty");
  const socat = startProgram("socat", [
    "-d",
    "-d",
    `pty,raw,echo=0,link=${pty}`,
    `tcp:127.0.0.1:${await portOf(lab, "tieline")}`,
  ]);
  await until(() => socat.stderr.includes("starting data transfer"));
  const { stdout } = await startProgram("od", ["-An", "-v", "-tx1", "-w24", "-N24", pty]).ended;
  // The host repeats this message, and a peer may join the line at any byte of it.
  const signOn = " 16 16 16 16 01 70 61 92 9b c2 83 a7";
  const read = stdout.trimEnd();
  const joinedAt = read.indexOf(signOn);
  expect(read.slice(joinedAt) + read.slice(0, joinedAt)).toBe(signOn.repeat(2));
});

test("the Python example reads a slave's port through the master's FIFO", async () => {
  const lab = await startUp(onFreePort("examples/python-host/scenario.yaml"));
  const port = String(await portOf(lab, "dcm"));
  const read = (slave) => startProgram("python3", ["examples/python-host/read_port.py", port, slave]).ended;
  expect(await read("5")).toMatchObject({ status: 0, stdout: "slave 5, port B: 5A\n" });
  expect(await read("6")).toMatchObject({ status: 1, stderr: expect.stringMatching(/^slave 6: error 9[13]\n/) });
  await lab.saveAndReplay("dcm");
});
