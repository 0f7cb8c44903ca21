import { Broker } from "../../shared/broker/connection.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { createLog } from "../../shared/process/log.ts";
import { type Scenario, writeScenario } from "../../shared/scenario/scenario.ts";
import type { Crew } from "./explorer.ts";
import { QueueWorker } from "./queue-worker.ts";
import { RemoteCrew } from "./remote-crew.ts";

interface Sharing {
  readonly nats: string;
  readonly hangMs: number;
  readonly local: Crew;
  /** This process takes seeds from the queue too, like any worker, unless this is 0. */
  readonly threads: number;
}

/** Runs a campaign's seeds through a broker's work queue. */
export async function withSharedCrew<T>(
  scenario: Scenario,
  sharing: Sharing,
  use: (crew: Crew) => Promise<T>,
): Promise<T> {
  const { nats, hangMs, local, threads } = sharing;
  const log = createLog();
  const broker = await Broker.connect(nats, { name: `chaos ${scenario.network.name}`, log });
  const crew = new RemoteCrew({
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
    return await use(crew);
  } finally {
    over.abort();
    await Promise.all([served, crew.close()]);
    await broker.close();
  }
}
