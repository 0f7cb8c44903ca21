/** Round trips a second on one local broker: a bare request-reply loop, and a run's steps. */
import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { connect } from "@nats-io/transport-node";
import { loadScenario, locateScenario } from "../dist/services/scenarios.js";
import { runDistributed } from "../dist/services/wire/distributed.js";
import { startLocalServer } from "../dist/shared/broker/local-server.js";
import { keepGarbageYoung } from "../dist/shared/process/collector.js";
import { createLog } from "../dist/shared/process/log.js";

/** Each node sees only its share of the steps, so V8 takes this long to optimise them all. */
const WARM_UP_MS = 25_000;
const MEASURED_MS = 15_000;

/** Counts the calls of `tick` after a warm-up, and aborts its signal when it has a rate. */
function meter() {
  const done = new AbortController();
  let startMs;
  let count = 0;
  return {
    signal: done.signal,
    rate: () => (1000 * count) / MEASURED_MS,
    tick() {
      startMs ??= performance.now();
      const elapsedMs = performance.now() - startMs - WARM_UP_MS;
      if (elapsedMs > MEASURED_MS) done.abort();
      else if (elapsedMs > 0) count++;
    },
  };
}

async function bare(url) {
  const responder = fork(fileURLToPath(import.meta.url), [url]);
  await once(responder, "message");
  const connection = await connect({ servers: url });
  const trips = meter();
  for (const payload = new Uint8Array(200); !trips.signal.aborted; trips.tick())
    await connection.request("bare", payload);
  responder.kill();
  await connection.close();
  return trips.rate();
}

async function steps(nats, name) {
  const scenario = { ...(await loadScenario(name)), durationNs: 8.64e15 };
  const { signal, tick, rate } = meter();
  await runDistributed(scenario, {
    file: locateScenario(name).file,
    nats,
    log: createLog("error"),
    signal,
    onProgress: tick,
  });
  return rate();
}

export async function overNats(name) {
  keepGarbageYoung();
  const server = await startLocalServer();
  try {
    return { bare: await bare(server.url), steps: await steps(server.url, name) };
  } finally {
    await server.stop();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const connection = await connect({ servers: process.argv[2] });
  connection.subscribe("bare", { callback: (_, message) => message.respond(message.data) });
  await connection.flush();
  process.send("ready");
}
