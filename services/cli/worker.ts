import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { Broker } from "../../shared/broker/connection.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { integer } from "../../shared/scenario/fields.ts";
import { parseField } from "../../shared/scenario/parse.ts";
import { QueueWorker } from "../chaos/queue-worker.ts";
import { MAX_THREADS } from "../chaos/thread-pool.ts";
import { moduleOption, natsOption, requireBroker } from "./options.ts";

interface Options {
  readonly nats?: string;
  readonly workers?: string;
  readonly module: readonly string[];
}

async function worker(options: Options): Promise<void> {
  const stop = stopSignal();
  const threads = parseField(integer(1, MAX_THREADS), options.workers ?? availableParallelism(), ["--workers"]);
  const log = createLog();
  const broker = await Broker.connect(requireBroker(options), { name: "chaos worker", log, patience: stop });
  reportHealth(() => broker.connected);
  try {
    await new QueueWorker({ broker, log, threads, modules: options.module }).serve(stop);
  } finally {
    await broker.close();
  }
}

export function register(program: Command): void {
  program
    .command("worker")
    .description("run the seeds of chaos campaigns, from a broker's work queue")
    .addOption(natsOption())
    .option("--workers <n>", "threads; by default, one for each core")
    .addOption(moduleOption())
    .action(worker);
}
