import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { withBroker } from "../../shared/broker/connection.ts";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { QueueWorker } from "../chaos/queue-worker.ts";
import { MAX_THREADS } from "../chaos/thread-pool.ts";
import { moduleOption, natsOption, requireBroker } from "./options.ts";

interface Options {
  readonly nats?: string;
  readonly workers?: string;
  readonly module: readonly string[];
}

async function worker(options: Options): Promise<void> {
  const stop = await stopSignal();
  const threads = parseField(integer(1, MAX_THREADS), options.workers ?? availableParallelism(), ["--workers"]);
  const log = createLog();
  await withBroker(requireBroker(options), { name: "chaos worker", log, stop }, (broker, stop) => {
    reportHealth(() => broker.connected);
    return new QueueWorker({ broker, log, threads, modules: options.module }).serve(stop);
  });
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
