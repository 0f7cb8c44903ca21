import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import type { Broker } from "../../shared/broker/connection.ts";
import { helloMessage, stateMessage } from "../../shared/broker/messages.ts";
import { PatientJetStream } from "../../shared/broker/stream-log.ts";
import { namesIn, subjectsOf } from "../../shared/broker/subjects.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import type { Json } from "../../shared/kernel/json.ts";
import type { Log } from "../../shared/process/log.ts";
import { whenAborted } from "../../shared/process/stop-signal.ts";
import { name } from "../../shared/scenario/fields.ts";
import { parseField } from "../../shared/scenario/parse.ts";
import { NETWORKS } from "../networks.ts";
import { type Commit, commitSchema } from "./commit.ts";
import { type ControlRequest, controlReply, fromReply, type NetworkStatus, networkStatus } from "./control.ts";
import { type Lab, type LabMessage, traceEvent } from "./lab.ts";
import { StoredRun } from "./stored-run.ts";

/** Long enough to have heard every wire's clock and every node's heartbeat. */
const LISTENING_MS = 600;
const SILENT_AFTER_MS = 3000;
const GIVE_UP_AFTER_MS = 15_000;
const SAVE_LIMIT_MS = 60_000;
const MAX_NETWORKS = 64;

/** `run --distributed` tells only the time. */
const clockMessage = z.union([networkStatus, z.strictObject({ network: z.string(), t: z.number() })]);

interface Heard {
  status: NetworkStatus | undefined;
  clockAtMs: number;
}

function withoutWire(network: string, last: NetworkStatus | undefined): NetworkStatus {
  if (last?.state === "ended") return last;
  const unknown = { scenario: "", version: "", instance: "", t: 0, epoch: 0, speed: 1, frames: 0, metrics: {} };
  const lists = { violations: { known: 0, unknown: 0 }, nodes: [], media: [], ports: [], faults: [] };
  return { network, ...unknown, ...lists, ...last, state: "waiting", waitingFor: ["the wire service"], lagMs: 0 };
}

/** Every network on one broker. */
export class BrokerLab implements Lab {
  readonly #broker: Broker;
  readonly #log: Log;
  readonly #heard = new Map<string, Heard>();
  readonly #listened = sleep(LISTENING_MS, undefined, { ref: false });

  constructor(broker: Broker, log: Log) {
    const any = subjectsOf("*");
    this.#broker = broker;
    this.#log = log;
    broker.subscribe(any.node("*", "hello"), helloMessage, (_, { subject }) => this.#hear(namesIn(subject).network));
    broker.subscribe(any.clock, clockMessage, (status, { subject }) => {
      if ("state" in status)
        Object.assign(this.#hear(namesIn(subject).network), { status, clockAtMs: performance.now() });
    });
  }

  async statuses(): Promise<NetworkStatus[]> {
    await this.#listened;
    // A busy wire may have been slow to tick, so the usual networks are asked as well.
    const networks = new Set([...NETWORKS.map((network) => network.name), ...this.#heard.keys()]);
    const statuses = [...networks].map(async (network) => {
      const reply = await this.#ask(network, { type: "status" }, AbortSignal.timeout(SILENT_AFTER_MS)).catch(
        () => undefined,
      );
      const heard = this.#heard.get(network);
      return networkStatus.safeParse(reply).data ?? (heard ? withoutWire(network, heard.status) : []);
    });
    return (await Promise.all(statuses)).flat();
  }

  /** A command may take any time, so this waits for as long as the process that was asked is heard. */
  async request(network: string, request: ControlRequest): Promise<Json> {
    const before = await this.#ask(network, { type: "status" }, AbortSignal.timeout(GIVE_UP_AFTER_MS));
    if (request.type === "status") return before;
    const asked = networkStatus.safeParse(before).data?.instance;
    const lost = new AbortController();
    const askedAtMs = performance.now();
    const { reconnections } = this.#broker;
    const watchdog = setInterval(() => {
      const { status, clockAtMs = 0 } = this.#heard.get(network) ?? {};
      const silent = performance.now() - Math.max(askedAtMs, clockAtMs) > GIVE_UP_AFTER_MS;
      // A network known only by its nodes' heartbeats has no status yet.
      const replaced = status !== undefined && clockAtMs > askedAtMs && status.instance !== asked;
      if (silent || replaced || reconnections !== this.#broker.reconnections) lost.abort();
    }, 100);
    return this.#ask(network, request, lost.signal).finally(() => clearInterval(watchdog));
  }

  /** Read straight from JetStream, which costs the wire service nothing and works without one. */
  async snapshot(network: string): Promise<Commit> {
    const run = await this.request(network, { type: "commit" }).catch((error: unknown) => {
      if (error instanceof UnreachableError && this.#broker.hasJetStream) return undefined;
      throw error;
    });
    if (run === null) return commitSchema.parse(await this.request(network, { type: "snapshot" }));
    const jetStream = new PatientJetStream(this.#broker, this.#log, AbortSignal.timeout(SAVE_LIMIT_MS));
    for (const stored of await StoredRun.list(jetStream, network, this.#log)) {
      const snapshot = run === undefined || run === stored.number ? await stored.snapshot() : undefined;
      if (snapshot) return snapshot;
    }
    throw new UnreachableError(`nothing is stored of a ${network} network on ${this.#broker.address}`);
  }

  async watch(listener: (message: LabMessage) => void, stop: AbortSignal): Promise<void> {
    const broker = this.#broker;
    const any = subjectsOf("*");
    const endings = [
      ...[any.event("*"), any.medium("*", "frame", "*")].map((subject) =>
        broker.subscribe(subject, traceEvent, (event, envelope) =>
          listener({ type: "event", network: namesIn(envelope.subject).network, event }),
        ),
      ),
      broker.subscribe(any.clock, clockMessage, (status, { subject }) => {
        if ("state" in status) listener({ type: "status", network: namesIn(subject).network, status });
      }),
      broker.subscribe(any.node("*", "state"), stateMessage, (state, { subject }) => {
        const { network, name: node } = namesIn(subject);
        listener({ type: "state", network, node, state });
      }),
    ];
    const silences = setInterval(() => {
      for (const [network, { status, clockAtMs }] of this.#heard) {
        if (performance.now() - clockAtMs < SILENT_AFTER_MS) continue;
        const waiting = withoutWire(network, status);
        const waitingFor = broker.connected ? waiting.waitingFor : [`the broker at ${broker.address}`];
        listener({ type: "status", network, status: { ...waiting, waitingFor } });
      }
    }, 1000);
    await whenAborted(stop);
    clearInterval(silences);
    for (const end of endings) end();
  }

  close(): Promise<void> {
    return this.#broker.close();
  }

  #hear(network: string): Heard {
    const heard = this.#heard.get(network) ?? { status: undefined, clockAtMs: performance.now() };
    if (this.#heard.size < MAX_NETWORKS) this.#heard.set(network, heard);
    return heard;
  }

  async #ask(network: string, request: ControlRequest, giveUp: AbortSignal): Promise<Json> {
    const subject = subjectsOf(parseField(name(), network, ["network"])).control;
    const reply = await this.#broker.request(subject, request, controlReply, giveUp);
    if (reply) return fromReply(reply);
    const doubt = giveUp.aborted && request.type !== "status" ? ", so the outcome is unknown" : "";
    throw new UnreachableError(`no answer from a ${network} wire service on ${this.#broker.address}${doubt}`);
  }
}
