import { Broker } from "../../shared/broker/connection.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { createLog } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { type Scenario, writeScenario } from "../../shared/scenario/scenario.ts";
import type { WorkerPool } from "./explorer.ts";
import { QueueWorker } from "./queue-worker.ts";
import { RemotePool } from "./remote-pool.ts";

interface Sharing {
  readonly nats: string;
  readonly hangMs: number;
  readonly local: WorkerPool;
  /** This process takes seeds from the queue too, like any worker, unless this is 0. */
  readonly threads: number;
}

/** Runs a campaign's seeds through a broker's work queue. */
export async function withRemotePool<T>(
  scenario: Scenario,
  sharing: Sharing,
  use: (pool: WorkerPool) => Promise<T>,
): Promise<T> {
  const { nats, hangMs, local, threads } = sharing;
  const log = createLog();
  const broker = await Broker.connect(nats, { name: `chaos ${scenario.network.name}`, log });
  const pool = new RemotePool({
    broker,
    log,
    local,
    terms: { version: VERSION, scenario: writeScenario(scenario), hangMs },
  });
  const over = new AbortController();
  const modules = scenario.module === undefined ? [] : [scenario.module];
  const serving = threads > 0 ? new QueueWorker({ broker, log, threads, modules }).serve(over.signal) : undefined;
  // Whatever stops the worker from opening the queue stops the campaign too, which reports it.
  const served = serving?.catch(() => {});
  try {
    const refused = whenAborted(broker.failed).then(() => Promise.reject(broker.failed.reason));
    return await Promise.race([use(pool), refused]);
  } finally {
    over.abort();
    await Promise.all([served, pool.close()]);
    await broker.close();
  }
}
