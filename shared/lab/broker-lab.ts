import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import type { Broker } from "../broker/connection.ts";
import { isFinal } from "../broker/errors.ts";
import { domainsOf, RetryingJetStream } from "../broker/jetstream.ts";
import { helloMessage, stateMessage } from "../broker/messages.ts";
import { namesIn, subjectsOf } from "../broker/subjects.ts";
import { name } from "../fields/fields.ts";
import { parseField } from "../fields/parse.ts";
import { UnreachableError } from "../kernel/errors.ts";
import type { Json } from "../kernel/json.ts";
import type { Log } from "../process/log.ts";
import { whenAborted } from "../process/stop-signal.ts";
import {
  type ControlRequest,
  controlReply,
  endedError,
  fromReply,
  type NetworkStatus,
  networkStatus,
  waitingStatus,
} from "./control.ts";
import { type Lab, type LabMessage, traceEvent } from "./lab.ts";
import { receiveSnapshot, type Snapshot } from "./snapshot.ts";
import { StoredRun } from "./stored-run.ts";
import { type ListedRun, listStoredRuns } from "./stored-runs.ts";

/** Long enough to have heard every wire's clock and every node's heartbeat. */
const LISTENING_MS = 600;
const SILENT_AFTER_MS = 3000;
const PROBE_LIMIT_MS = 1000;
const GIVE_UP_AFTER_MS = 15_000;
const STATUS_TRIES_MS = [1000, 2000, 4000, 8000];
const LISTING_LIMIT_MS = 1000;
const MAX_NETWORKS = 64;

/** A live lab sends its status, and `run --distributed` only its time. */
const clockMessage = z.union([networkStatus, z.strictObject({ network: z.string(), t: z.number() })]);

interface Heard {
  status: NetworkStatus | undefined;
  clockAtMs: number;
}

/** Every network on one broker. */
export class BrokerLab implements Lab {
  readonly #broker: Broker;
  readonly #log: Log;
  readonly #expected: readonly string[];
  readonly #heard = new Map<string, Heard>();
  readonly #listened = sleep(LISTENING_MS, undefined, { ref: false });

  /** `expected` networks are asked for their status even if their clock has not been heard. */
  constructor(broker: Broker, log: Log, expected: readonly string[] = []) {
    const any = subjectsOf("*");
    this.#broker = broker;
    this.#log = log;
    this.#expected = expected;
    broker.subscribe(any.node("*", "hello"), helloMessage, (_, { subject }) => this.#hear(namesIn(subject).network));
    broker.subscribe(any.clock, clockMessage, (status, { subject }) => {
      if ("state" in status)
        Object.assign(this.#hear(namesIn(subject).network), { status, clockAtMs: performance.now() });
    });
  }

  async statuses(): Promise<NetworkStatus[]> {
    await this.#listened;
    const networks = new Set([...this.#expected, ...this.#heard.keys()]);
    const answers = this.#broker.answers(SILENT_AFTER_MS);
    const statuses = [...networks].map(async (network) => {
      const reply = await this.#ask(network, { type: "status" }, AbortSignal.timeout(SILENT_AFTER_MS)).catch(
        () => undefined,
      );
      const heard = this.#heard.get(network);
      return networkStatus.safeParse(reply).data ?? (heard ? this.#withoutWire(network, heard, await answers) : []);
    });
    const found = (await Promise.all(statuses)).flat();
    const away = found.length === 0 && !(await this.#broker.answers(SILENT_AFTER_MS));
    this.#broker.failed.throwIfAborted();
    if (away) throw new UnreachableError(`cannot reach ${this.#broker.outage}`);
    return found;
  }

  /** A command may take any time, so this waits for as long as the process that was asked is heard. */
  async request(network: string, request: ControlRequest): Promise<Json> {
    const before = await this.#status(network);
    if (request.type === "status") return before;
    const { instance: asked, waitingFor = [] } = networkStatus.safeParse(before).data ?? {};
    // A wire service that is still reading its run has no instance yet.
    if (asked === "") throw new UnreachableError(`the ${network} network is waiting for ${waitingFor.join(", ")}`);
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
  async snapshot(network: string): Promise<Snapshot> {
    const broker = this.#broker;
    const committed = await this.request(network, { type: "commit" }).catch((error: unknown) => {
      if (error instanceof UnreachableError && !isFinal(error) && broker.hasJetStream) return undefined;
      throw error;
    });
    if (committed === null) return this.#snapshotFromWire(network);
    // The run that was heard last need not have the highest number.
    const heard = this.#heard.get(network)?.status;
    const asked = committed === undefined ? undefined : await this.#status(network).catch(() => undefined);
    const told = networkStatus.safeParse(asked).data ?? heard;
    const run = committed ?? told?.storedRun;
    const abandoned = told?.storedRun === undefined ? undefined : told.abandoned;
    for (const domain of told?.domain ? [told.domain] : domainsOf(broker)) {
      const jetStream = new RetryingJetStream(broker, this.#log, broker.failed, { domain, limitMs: GIVE_UP_AFTER_MS });
      for (const stored of await StoredRun.list(jetStream, network, this.#log)) {
        const snapshot = run === undefined || run === stored.number ? await stored.snapshot() : undefined;
        if (snapshot) return { ...snapshot, ...(abandoned !== undefined && { abandoned }) };
      }
    }
    throw new UnreachableError(`nothing is stored of a ${network} network on ${this.#broker.address}`);
  }

  async watch(listener: (message: LabMessage) => void, stop: AbortSignal): Promise<void> {
    const broker = this.#broker;
    const any = subjectsOf("*");
    const unsubscribes = [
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
    const silent = () =>
      [...this.#heard].filter(([, { clockAtMs }]) => performance.now() - clockAtMs > SILENT_AFTER_MS);
    const silences = setInterval(async () => {
      if (silent().length === 0) return;
      const answers = await broker.answers(PROBE_LIMIT_MS);
      for (const [network, heard] of stop.aborted ? [] : silent())
        listener({ type: "status", network, status: this.#withoutWire(network, heard, answers) });
    }, 1000);
    await whenAborted(AbortSignal.any([stop, broker.failed]));
    clearInterval(silences);
    for (const end of unsubscribes) end();
    broker.failed.throwIfAborted();
  }

  async storedRuns(): Promise<readonly ListedRun[]> {
    const broker = this.#broker;
    if (!broker.connected || !broker.hasJetStream) return [];
    return (await listStoredRuns(broker, this.#log, LISTING_LIMIT_MS)).runs;
  }

  close(): Promise<void> {
    return this.#broker.close();
  }

  /** Without JetStream, a wire service that has been started again has another run, whose entries must not be taken. */
  async #snapshotFromWire(network: string): Promise<Snapshot> {
    const instance = async () => networkStatus.parse(await this.#status(network)).instance;
    const asked = await instance();
    return receiveSnapshot(await this.request(network, { type: "snapshot", head: true }), async (from) => {
      const piece = await this.request(network, { type: "journal", from });
      return (await instance()) === asked ? piece : undefined;
    });
  }

  /** Asked again if it goes unanswered, since it may have gone to a wire service just as that died. */
  async #status(network: string, [limitMs = 0, ...later] = STATUS_TRIES_MS): Promise<Json> {
    const late = AbortSignal.timeout(limitMs);
    return this.#ask(network, { type: "status" }, late).catch((error: unknown) => {
      if (late.aborted && later.length > 0) return this.#status(network, later);
      throw error;
    });
  }

  #withoutWire(network: string, { status: last, clockAtMs }: Heard, brokerAnswers: boolean): NetworkStatus {
    const age = last && { ageMs: Math.round(performance.now() - clockAtMs) };
    if (last?.state === "ended") return { ...last, stale: true, ...age };
    return { ...waitingStatus(network, brokerAnswers ? "the wire service" : this.#broker.outage, last), ...age };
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
    const last = this.#heard.get(network)?.status;
    if (last?.state === "ended" && !giveUp.aborted) throw endedError(last);
    const doubt = giveUp.aborted && request.type !== "status" ? ", so the outcome is unknown" : "";
    const { connected, address, outage } = this.#broker;
    throw new UnreachableError(`no answer from a ${network} wire service on ${connected ? address : outage}${doubt}`);
  }
}
