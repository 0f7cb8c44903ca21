import type { Command } from "commander";
import { withBroker } from "../../shared/broker/connection.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { QueueWorker } from "../chaos/queue-worker.ts";
import { loadScenario } from "../loader/scenarios.ts";
import { moduleOption, natsOption, requireBroker, setOption, threadsOf } from "./options.ts";

interface Options {
  readonly nats?: string;
  readonly workers?: string;
  readonly set?: readonly string[];
  readonly module: readonly string[];
}

async function worker(named: string[], options: Options): Promise<void> {
  const stop = stopSignal();
  const threads = threadsOf(options.workers);
  if (options.set && named.length === 0) throw new InputError("--set needs a scenario to change");
  // Each campaign loads them again, but a mistake should show at once.
  for (const given of named) await loadScenario(given, options.set);
  const scenarios = named.map((given) => ({ given, sets: options.set }));
  const log = createLog();
  await withBroker(requireBroker(options), { name: "chaos worker", log, stop }, (broker, stop) => {
    reportHealth(() => broker.connected);
    return new QueueWorker({ broker, log, threads, scenarios, modules: options.module }).serve(stop);
  });
}

export function register(program: Command): void {
  program
    .command("worker")
    .description("run the seeds of chaos campaigns, from a broker's work queue")
    .argument("[scenario...]", "your copies of the scenarios whose real programs and modules it may run")
    .addOption(setOption())
    .addOption(natsOption())
    .option("--workers <n>", "threads; by default, one for each core")
    .addOption(moduleOption())
    .action(worker);
}
