/** A node's sockets are its own: they meet neither another node's, nor another run's, nor the machine's. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { tempFolder } from "../../support/processes.ts";
import { PROGRAMS, PYTHON, program, python, runAlone, runWithPrograms, startWithPrograms } from "./support.ts";

const endpoint = (role, word, addresses) => [PYTHON, join(PROGRAMS, "endpoint.py"), role, word, ...addresses];
const linesOf = (bench) => bench.notes("terminal").map(({ text }) => text.trimEnd());

/** A server of the test's own. `firstWord` is what its first caller sent. */
async function listen(options) {
  const server = createServer().listen(options);
  onTestFinished(() => void server.close());
  const firstWord = once(server, "connection").then(async ([caller]) => (await caller.toArray()).join(""));
  await once(server, "listening");
  return { port: server.address().port, firstWord };
}

const listenOnTcp = () => listen({ host: "127.0.0.1", port: 0 });

/** The port is one that the test holds on the machine's loopback. */
async function addressOfEachKind() {
  return [`127.0.0.1:${(await listenOnTcp()).port}`, join(tempFolder(), "socket"), `@${crypto.randomUUID()}`];
}

test("two nodes listen on the same addresses, each reaches its own listener, and a third reaches neither", async () => {
  const addresses = await addressOfEachKind();
  const node = (role, word) => program(endpoint(role, word, addresses));
  const run = runWithPrograms({ nodes: { a: node("serve", "a"), b: node("serve", "b"), c: node("call", "c") } });
  expect(["a", "b", "c"].map(run.lines)).toEqual([
    ["a", "a", "a"],
    ["b", "b", "b"],
    ["ECONNREFUSED", "ENOENT", "ECONNREFUSED"],
  ]);
});

test("so do two runs at once", async () => {
  const addresses = await addressOfEachKind();
  const runs = ["a", "b"].map((word) => startWithPrograms({ near: program(endpoint("serve", word, addresses)) }));
  for (const span of ["500ms", "1s", "1s"]) for (const run of runs) run.advance(span);
  expect(runs.map(linesOf)).toEqual([
    ["a", "a", "a"],
    ["b", "b", "b"],
  ]);
});

test("a program does not reach a server on the machine, and is told if it can see that server's socket", async () => {
  const path = join(tempFolder(), "socket");
  const [tcp, unix] = [await listenOnTcp(), await listen({ path })];
  const { output, warnings } = runAlone(endpoint("call", "program", [`127.0.0.1:${tcp.port}`, path]));
  expect([output, warnings]).toEqual([
    ["ECONNREFUSED", "ECONNREFUSED"],
    [`the program connects to ${path}, which is not its own, so that failed`],
  ]);
  connect(tcp.port, "127.0.0.1").end("test");
  connect(path).end("test");
  expect([await tcp.firstWord, await unix.firstWord]).toEqual(["test", "test"]);
});

test("nor do its datagrams", async () => {
  const server = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { port } = server.address();
  const source = `from socket import *\nprint(socket(type=SOCK_DGRAM).sendto(b"program", ("127.0.0.1", ${port})))`;
  expect(runAlone(python(source)).output).toEqual(["7"]);
  server.send("test", port, "127.0.0.1");
  expect(String((await once(server, "message"))[0])).toBe("test");
});

test("the machine does not reach a program's listener, or see its socket", async () => {
  // While the test holds the port on 127.0.0.1, no other test's server can take it on every address.
  const [{ port }, folder] = [await listenOnTcp(), tempFolder()];
  const path = join(folder, "socket");
  const run = startWithPrograms({ near: program(endpoint("serve", "own", [`127.0.0.2:${port}`, path])) });
  run.advance("2s");
  await expect(once(connect(port, "127.0.0.2"), "connect")).rejects.toMatchObject({ code: "ECONNREFUSED" });
  await expect(once(connect(path), "connect")).rejects.toMatchObject({ code: "ENOENT" });
  run.advance("1s");
  expect([linesOf(run), readdirSync(folder)]).toEqual([["own", "own"], []]);
});
