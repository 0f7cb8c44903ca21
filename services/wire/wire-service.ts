import type { Broker } from "../../shared/broker/connection.ts";
import { isFinal } from "../../shared/broker/errors.ts";
import { isCluster, RetryingJetStream } from "../../shared/broker/jetstream.ts";
import type { Summary, Verdict } from "../../shared/engine/summary.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { waitingForJetStream } from "../../shared/lab/control.ts";
import { JetStreamStore } from "../../shared/lab/jetstream-store.ts";
import { LiveNetwork } from "../../shared/lab/live-network.ts";
import { MemoryStore } from "../../shared/lab/memory-store.ts";
import type { Speed } from "../../shared/lab/pacer.ts";
import { saveRecord } from "../../shared/lab/save.ts";
import type { Store } from "../../shared/lab/store.ts";
import { Gateway } from "../../shared/lab/tcp/gateway.ts";
import { reportHealth } from "../../shared/process/health.ts";
import type { Log } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { Recorder } from "../../shared/record/recorder.ts";
import { isCutOffRecordOf, refuseToOverwrite, removeRecord } from "../../shared/record/writer.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { BrokerLink } from "./broker-link.ts";
import { busPublisher } from "./bus-publisher.ts";
import { serveControl, stillOpening } from "./control-endpoint.ts";
import { refuseSecondWire } from "./sole-wire.ts";

/** Once told to stop, it waits this long for a broker or a node that does not answer. */
const LAST_WAIT_MS = 4000;

export interface WireOptions {
  readonly speed: Speed;
  readonly out?: string;
  readonly fresh?: boolean;
  /** Copies of each stream; by default three in a cluster. */
  readonly replicas?: number;
  /** Where a TCP port listens if its scenario does not say. */
  readonly tcpHost?: string;
  readonly log: Log;
  readonly stop: AbortSignal;
}

async function openStore(
  scenario: Scenario,
  broker: Broker,
  options: WireOptions,
  giveUp: AbortSignal,
): Promise<Store> {
  const { log, fresh, replicas = isCluster(broker) ? 3 : 1 } = options;
  if (!broker.hasJetStream) {
    log.warn("the broker has no JetStream, so this run will not survive a restart");
    return new MemoryStore();
  }
  const jetStream = await RetryingJetStream.beside(broker, log, giveUp);
  const opening = stillOpening(scenario.network.name, () => waitingForJetStream(jetStream.trouble));
  const withdraw = serveControl(opening, broker, log);
  const store = await JetStreamStore.open(jetStream, scenario, { replicas, fresh, log }).catch((error: unknown) => {
    withdraw(error);
    throw error;
  });
  withdraw();
  const from = store.resumed?.checkpoint;
  log.info(
    { run: store.run },
    from ? `carrying on from ${formatClock(from.t)}, in epoch ${from.epoch + 1}` : "beginning a new run",
  );
  return store;
}

/**
 * Runs one network for nodes on a broker, and gives its summary. A run that was carried on from its store, and is
 * stopped again without `out`, gives only its verdict.
 */
export async function serveWire(scenario: Scenario, broker: Broker, options: WireOptions): Promise<Summary | Verdict> {
  const { log, stop, out, speed } = options;
  const network = scenario.network.name;
  const giveUp = new AbortController();
  void whenAborted(stop).then(() => setTimeout(() => giveUp.abort(), LAST_WAIT_MS).unref());
  await refuseSecondWire(network, broker);
  const store = await openStore(scenario, broker, options, giveUp.signal);
  // If a killed wire service left an unfinished record of this run in `out`, that is replaced instead of refused.
  const completes = out !== undefined && store.resumed !== undefined && isCutOffRecordOf(out, scenario);
  if (out !== undefined && !completes) refuseToOverwrite(out);

  const gateway = await Gateway.open(scenario, log, options.tcpHost);
  const recorder = store.resumed ? undefined : new Recorder(scenario, out);
  const link = new BrokerLink(scenario, broker, { log });
  void whenAborted(giveUp.signal).then(() => link.close());
  const observers = [recorder ?? {}, busPublisher(network, broker)];
  const live = new LiveNetwork(scenario, { link, store, gateway, speed, observers });
  const withdraw = serveControl(live, broker, log);
  reportHealth(() => live.status.state !== "waiting");
  let failure: unknown;
  try {
    await live.serve(stop);
    // Guests are stopped only after the last commit, so that a later wire service carries on with them still running.
    await live.run.stopGuests();
  } catch (error) {
    failure = error;
    recorder?.closeAfter(error, live.run);
    if (!(error instanceof UnreachableError && stop.aborted) || isFinal(error)) throw error;
    log.warn({ cause: error.message }, "stopped without a last commit; nothing confirmed is lost");
  } finally {
    withdraw(failure);
    link.close();
    gateway.close();
  }
  if (recorder) {
    live.run.finish();
    return recorder.close(live.run);
  }
  if (out === undefined && !live.run.ended) {
    live.run.finish();
    return live.run.tally.verdict(live.run);
  }
  const snapshot = await live.finalSnapshot();
  if (completes) removeRecord(out);
  return (await saveRecord(snapshot, scenario, out)).summary;
}
