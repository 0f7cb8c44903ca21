import type { Broker } from "../../shared/broker/connection.ts";
import { PatientJetStream } from "../../shared/broker/stream-log.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { reportHealth } from "../../shared/process/health.ts";
import type { Log } from "../../shared/process/log.ts";
import type { Summary } from "../../shared/record/summary.ts";
import { isCutOffRecordOf, refuseToOverwrite, removeRecord } from "../../shared/record/writer.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { Gateway } from "../tcp/gateway.ts";
import { BrokerLink } from "../wire/broker-link.ts";
import { busPublisher } from "../wire/bus-publisher.ts";
import { Recorder } from "../wire/recorder.ts";
import { refuseSecondWire } from "../wire/sole-wire.ts";
import { JetStreamStore } from "./jetstream-store.ts";
import { LiveNetwork } from "./live-network.ts";
import { MemoryStore } from "./memory-store.ts";
import { offerOnBroker } from "./offer.ts";
import type { Speed } from "./pacer.ts";
import { saveRecord } from "./save.ts";
import type { Store } from "./store.ts";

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
  const { log, fresh, replicas = broker.connection.info?.cluster ? 3 : 1 } = options;
  if (!broker.hasJetStream) {
    log.warn("the broker has no JetStream, so this run will not survive a restart");
    return new MemoryStore();
  }
  const store = await JetStreamStore.open(new PatientJetStream(broker, log, giveUp), scenario, {
    replicas,
    fresh,
    log,
  });
  const from = store.resumed?.checkpoint;
  log.info(
    { run: store.run },
    from ? `carrying on from ${formatClock(from.t)}, in epoch ${from.epoch + 1}` : "beginning a new run",
  );
  return store;
}

/** Runs one network for nodes on a broker. Gives no summary of a restarted run that is merely stopped. */
export async function serveWire(
  scenario: Scenario,
  broker: Broker,
  options: WireOptions,
): Promise<Summary | undefined> {
  const { log, stop, out, speed } = options;
  const network = scenario.network.name;
  const giveUp = new AbortController();
  stop.addEventListener("abort", () => setTimeout(() => giveUp.abort(), LAST_WAIT_MS).unref());
  await refuseSecondWire(network, broker);
  const store = await openStore(scenario, broker, options, giveUp.signal);
  // What a killed wire service left of this run's record is completed, not refused.
  const completes = out !== undefined && store.resumed !== undefined && isCutOffRecordOf(out, scenario);
  if (out !== undefined && !completes) refuseToOverwrite(out);

  const gateway = await Gateway.open(scenario, log, options.tcpHost);
  const recorder = store.resumed ? undefined : new Recorder(scenario, out);
  const link = new BrokerLink(scenario, broker, { log });
  giveUp.signal.addEventListener("abort", () => link.close());
  const observers = [recorder ?? {}, busPublisher(network, broker)];
  const live = new LiveNetwork(scenario, { link, store, gateway, speed, observers });
  const withdraw = offerOnBroker(live, broker, log);
  reportHealth(() => live.status.state !== "waiting");
  try {
    await live.serve(stop);
  } catch (error) {
    recorder?.flush();
    if (!(error instanceof UnreachableError && stop.aborted)) throw error;
    log.warn({ cause: error.message }, "stopped without a last commit; nothing confirmed is lost");
  } finally {
    withdraw();
    link.close();
    gateway.close();
  }
  if (recorder) {
    live.run.finish();
    return recorder.close(live.run);
  }
  if (out === undefined && !live.run.ended) return undefined;
  const snapshot = await live.finalSnapshot();
  if (completes) removeRecord(out);
  return (await saveRecord(snapshot, scenario, out)).summary;
}
