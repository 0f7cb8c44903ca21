/** What `sync_interval: always` costs a commit. It needs a nats-server of 2.10 or later first on the path. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { startConfiguredServer } from "../dist/shared/broker/local-server.js";
import { jetStreamSettings } from "../dist/shared/broker/server-settings.js";

const WRITES = 500;

for (const [label, settingsFor] of [
  ["the default", (store) => `jetstream { store_dir: ${JSON.stringify(store)} }`],
  ["ours", jetStreamSettings],
]) {
  const store = mkdtempSync(join(tmpdir(), "multidrop-bench-"));
  const server = await startConfiguredServer(settingsFor(store));
  const connection = await connect({ servers: server.url });
  const manager = await jetstreamManager(connection);
  await manager.streams.add({ name: "bench", subjects: ["bench"] });
  const timesMs = [];
  while (timesMs.length < WRITES) {
    const startMs = performance.now();
    await manager.jetstream().publish("bench", new Uint8Array(2048));
    timesMs.push(performance.now() - startMs);
  }
  const median = timesMs.sort((a, b) => a - b)[WRITES / 2];
  console.log(`nats-server ${connection.info.version}, ${label}: ${median.toFixed(2)} ms for a write of 2 KB`);
  await connection.close();
  await server.stop();
  rmSync(store, { recursive: true });
}
