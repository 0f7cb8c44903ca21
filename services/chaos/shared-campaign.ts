import { Broker } from "../../shared/broker/connection.ts";
import { createLog } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { WorkerPool } from "./explorer.ts";
import { QueueWorker } from "./queue-worker.ts";
import { RemotePool, type RemotePoolOptions } from "./remote-pool.ts";
import { termsOf } from "./terms.ts";
import type { NamedScenario, ThreadPool } from "./thread-pool.ts";

interface Sharing extends Pick<RemotePoolOptions, "onRefused"> {
  readonly nats: string;
  readonly hangMs: number;
  readonly source: NamedScenario;
  readonly local: ThreadPool;
  /** This process takes seeds from the queue too, like any worker, unless this is 0. */
  readonly threads: number;
}

/** Runs a campaign's seeds through a broker's work queue. */
export async function withRemotePool<T>(
  scenario: Scenario,
  sharing: Sharing,
  use: (pool: WorkerPool) => Promise<T>,
): Promise<T> {
  const { nats, hangMs, source, local, threads, onRefused } = sharing;
  const terms = await termsOf(source, hangMs, local);
  const log = createLog();
  const broker = await Broker.connect(nats, { name: `chaos ${scenario.network.name}`, log });
  const pool = new RemotePool({ broker, log, local, terms, onRefused });
  const over = new AbortController();
  const modules = scenario.module === undefined ? [] : [scenario.module];
  const runner = { runSeed: (seed: number) => local.runSeed(seed), close: async () => {} };
  const worker = new QueueWorker({ broker, log, threads, modules, scenarios: [], own: { campaign: pool.id, runner } });
  // The worker's error is dropped, since whatever keeps it from the queue also stops the campaign, which reports that.
  const served = threads > 0 && worker.serve(over.signal).catch(() => {});
  try {
    const refused = whenAborted(broker.failed).then(() => Promise.reject(broker.failed.reason));
    return await Promise.race([use(pool), refused]);
  } finally {
    over.abort();
    await Promise.all([served, pool.close()]);
    await broker.close();
  }
}
