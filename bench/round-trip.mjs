/**
 * The largest round trip to its nodes with which each network keeps real time. Usage: node bench/round-trip.mjs [SCENARIO…]
 * A first run counts the steps that cross the broker. Later ones put the nodes behind a delay, until one is just fast enough.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "@nats-io/transport-node";
import { loadScenario } from "../dist/services/loader/scenarios.js";
import { NETWORK_NAMES } from "../dist/services/networks/catalog.js";
import { startLocalServer } from "../dist/shared/broker/local-server.js";
import { MULTIDROP_BIN } from "../dist/shared/process/package-root.js";
import { delayingProxy } from "./delay.mjs";

const SPAN_MS = 30_000;
const TRIES = 4;
const CLOSE_ENOUGH = 1.2;

const start = (...args) => spawn(process.execPath, [MULTIDROP_BIN, ...args], { stdio: "ignore" });

/** Timed from the first step to the last reply, so that starting the processes does not count. */
async function run(name, delayMs) {
  const server = await startLocalServer();
  const proxy = await delayingProxy(server.url, delayMs);
  const watcher = await connect({ servers: server.url });
  const steps = new Set();
  let firstMs;
  let lastMs;
  const callback = (_, message) => {
    lastMs = performance.now();
    firstMs ??= lastMs;
    steps.add(message.json().number);
  };
  for (const what of ["step", "reply"]) watcher.subscribe(`multidrop.*.node.*.${what}`, { callback });
  const nodes = (await loadScenario(name)).nodes.map((node) => start("node", name, node.name, "--nats", proxy.url));
  await once(start("wire", name, "--for", `${SPAN_MS}ms`, "--speed", "max", "--nats", server.url), "exit");
  for (const node of nodes) node.kill("SIGKILL");
  await watcher.close();
  proxy.close();
  await server.stop();
  return { steps: steps.size, roundTripMs: (lastMs - firstMs) / steps.size, speed: SPAN_MS / (lastMs - firstMs) };
}

console.log("| scenario | round trips a virtual second | round trip | speed reached |\n| --- | --- | --- | --- |");
for (const name of process.argv.length > 2 ? process.argv.slice(2) : NETWORK_NAMES) {
  let result = await run(name, 0);
  const allowedMs = SPAN_MS / result.steps;
  for (let tries = 0, delayMs = 0; tries < TRIES && (result.speed < 1 || result.speed > CLOSE_ENOUGH); tries++) {
    delayMs = Math.max(0, Math.floor(delayMs + allowedMs - result.roundTripMs));
    result = await run(name, delayMs);
  }
  const rate = ((1000 * result.steps) / SPAN_MS).toFixed(1);
  console.log(`| \`${name}\` | ${rate} | ${result.roundTripMs.toFixed(1)} ms | ${result.speed.toFixed(2)} |`);
}
