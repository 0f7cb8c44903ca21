/** What the settings of our own brokers promise, on whichever nats-server is installed. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect as connectTcp } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { LONE_BROKER_CONFIG } from "../../deploy/generator/broker-config.ts";
import { startConfiguredServer } from "../../shared/broker/local-server.ts";
import { jetStreamSettings, SLOW_WATCHER_SETTINGS } from "../../shared/broker/server-settings.ts";
import { BROKER_FILES } from "../../shared/process/package-root.ts";
import { connectBroker } from "../support/labs.ts";
import { freePorts, startProgram, tempFile, tempFolder, until } from "../support/processes.ts";

async function startWith(settings) {
  const server = await startConfiguredServer(settings);
  onTestFinished(() => server.stop());
  return server;
}

test("only the settings that this server is too old for are taken out, and each is named", async () => {
  const file = tempFile("nats.conf", `${LONE_BROKER_CONFIG}misspelt: true\n`);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const check = async () => (await startProgram("nats-server", ["-t", "--config", file], { env }).ended).stderr;
  const unknownIn = (text) => [...text.matchAll(/unknown field "(\w+)"/g)].map(([, field]) => field).sort();
  const tooNew = unknownIn(await check()).filter((field) => field !== "misspelt");
  const { stderr } = await startProgram("sh", [join(BROKER_FILES, "fit-settings.sh"), file], { env }).ended;
  expect([...stderr.matchAll(/too old for (\w+)/g)].map(([, field]) => field).sort()).toEqual(tooNew);
  expect(unknownIn(await check())).toEqual(["misspelt"]);
  const lost = LONE_BROKER_CONFIG.split("\n").filter((line) => !readFileSync(file, "utf8").includes(line));
  expect(lost.map((line) => /\w+/.exec(line)[0]).sort()).toEqual(tooNew);
});

test("a server stores where it is told, and syncs every write if its version can", async () => {
  const store = tempFolder();
  const [port] = await freePorts(1);
  const { server } = await connectBroker((await startWith(`http: 127.0.0.1:${port}\n${jetStreamSettings(store)}`)).url);
  const { config } = await (await fetch(`http://127.0.0.1:${port}/jsz`)).json();
  expect(config.store_dir).toContain(store);
  expect(config.max_storage).toBe(10 * 1024 ** 3);
  expect(config.sync_always).toBe(server.version.startsWith("2.9.") ? undefined : true);
});

test("a publisher is not held to a slow watcher's pace: the watcher misses messages instead", async () => {
  const { url } = await startWith(SLOW_WATCHER_SETTINGS);
  const watcher = connectTcp(new URL(url).port, "127.0.0.1").on("error", () => {});
  onTestFinished(() => watcher.destroy());
  await once(watcher, "data");
  watcher.write(`CONNECT {"verbose":false}\r\nSUB bus 1\r\nPING\r\n`);
  await once(watcher, "data");
  // It reads fast enough that a server's defaults would keep it, and stall the publisher.
  let allowed = 0;
  let received = 0;
  let drained = false;
  watcher.on("data", (bytes) => {
    received += bytes.length;
    drained ||= bytes.includes("PONG");
    if (received > allowed) watcher.pause();
  });
  const trickle = setInterval(() => {
    allowed += 100_000;
    watcher.resume();
  }, 20);
  onTestFinished(() => clearInterval(trickle));

  const publisher = await connectBroker(url);
  const message = new Uint8Array(16_384);
  const count = 6000;
  for (let sent = 0; sent < count; sent++) {
    publisher.publishBytes("bus", message);
    if (sent % 16 === 0) await publisher.connection.flush();
  }
  allowed = Infinity;
  watcher.write("PING\r\n");
  await until(() => drained || watcher.destroyed);
  expect(received).toBeLessThan(count * message.length);
});
