import { type ChildProcess, fork } from "node:child_process";
import { Broker } from "../../shared/broker/connection.ts";
import { startConfiguredServer } from "../../shared/broker/local-server.ts";
import { SLOW_WATCHER_SETTINGS } from "../../shared/broker/server-settings.ts";
import { subjectsOf } from "../../shared/broker/subjects.ts";
import type { Summary } from "../../shared/engine/summary.ts";
import { messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import { endOf, stopChild } from "../../shared/process/children.ts";
import { endWithThisProcess } from "../../shared/process/leftovers.ts";
import type { Log } from "../../shared/process/log.ts";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { type RunOptions, runToEnd } from "../../shared/record/run-to-end.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { BrokerLink } from "./broker-link.ts";
import { busPublisher } from "./bus-publisher.ts";
import { CLOCK_EVERY_MS } from "./control-endpoint.ts";
import { refuseSecondWire } from "./sole-wire.ts";

const LONGEST_OUTAGE_MS = 20_000;

/** Once told to stop, it waits this long for the step under way. */
const LAST_WAIT_MS = 2000;

export interface DistributedOptions extends Omit<RunOptions, "link" | "abandoned"> {
  /** The scenario's file, which each node's process reads for itself. */
  readonly file: string;
  /** What `--set` changed in it. */
  readonly sets?: readonly string[];
  /** The broker's address. Without one, a local server is started for this run. */
  readonly nats?: string;
  readonly log: Log;
}

/** Runs a scenario as fast as it can with one process for each node. Losing one ends the run. */
export async function runDistributed(scenario: Scenario, options: DistributedOptions): Promise<Summary> {
  const server = options.nats === undefined ? await startConfiguredServer(SLOW_WATCHER_SETTINGS) : undefined;
  const url = options.nats ?? server?.url ?? "";
  const children: ChildProcess[] = [];
  let broker: Broker | undefined;
  try {
    broker = await Broker.connect(url, { name: `${scenario.network.name} wire`, log: options.log });
    await refuseSecondWire(scenario.network.name, broker);
    const failures = scenario.nodes.map(async ({ name }) => {
      // The address may hold a password, which `ps` would show if it were an argument.
      const env = { MULTIDROP_LOG: "error", ...process.env, NATS_URL: url };
      const args = ["node", ...(options.sets ?? []).map((set) => `--set=${set}`), "--", options.file, name];
      const child = fork(MULTIDROP_BIN, args, {
        env,
        execArgv: [],
        detached: true,
        stdio: ["ignore", "ignore", "inherit", "ipc"],
      });
      children.push(endWithThisProcess(child));
      return `lost the process of node ${name}: ${await endOf(child)}`;
    });
    return await runOverBroker(scenario, broker, Promise.race(failures), options);
  } finally {
    await Promise.all(children.map(stopChild));
    await broker?.close();
    await server?.stop();
  }
}

async function runOverBroker(
  scenario: Scenario,
  broker: Broker,
  childLost: Promise<string>,
  options: DistributedOptions,
) {
  const network = scenario.network.name;
  const link = new BrokerLink(scenario, broker, { log: options.log, strict: true, detectFailures: false });
  let failure: string | undefined;
  const failed = new AbortController();
  const fail = (cause: string) => {
    failure ??= cause;
    failed.abort();
    link.close();
  };
  let t = 0;
  let outageMs = 0;
  const clock = setInterval(() => {
    broker.announce(subjectsOf(network).clock, { network, t });
    outageMs = link.blockedBy ? outageMs + CLOCK_EVERY_MS : 0;
    if (outageMs > LONGEST_OUTAGE_MS) fail(`lost ${link.blockedBy}`);
  }, CLOCK_EVERY_MS);
  void childLost.then(fail);
  broker.failed.addEventListener("abort", () => fail(messageOf(broker.failed.reason)));
  const failSoon = () => setTimeout(fail, LAST_WAIT_MS, "stopped while a node was not answering").unref();
  if (options.signal) void whenAborted(options.signal).then(failSoon);
  try {
    const summary = await runToEnd(scenario, {
      out: options.out,
      link,
      abandoned: () => failure,
      observers: [busPublisher(network, broker), ...(options.observers ?? [])],
      signal: AbortSignal.any([failed.signal, ...(options.signal ? [options.signal] : [])]),
      onProgress(nowNs) {
        t = nowNs;
        options.onProgress?.(nowNs);
      },
    });
    if (failure) throw new UnreachableError(failure);
    broker.announce(subjectsOf(network).clock, { network, t: summary.durationNs });
    return summary;
  } finally {
    clearInterval(clock);
    link.close();
  }
}
