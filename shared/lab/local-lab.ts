import { LocalLink } from "../engine/local-link.ts";
import type { RunObserver } from "../engine/run.ts";
import type { Summary } from "../engine/summary.ts";
import { matchName } from "../fields/problem.ts";
import { required } from "../kernel/assert.ts";
import { Crash } from "../kernel/crash.ts";
import type { Json } from "../kernel/json.ts";
import type { Log } from "../process/log.ts";
import { whenAborted } from "../process/stop-signal.ts";
import { Recorder } from "../record/recorder.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { ControlRequest, NetworkStatus } from "./control.ts";
import { ExitWatch } from "./exit-watch.ts";
import type { Lab, LabMessage } from "./lab.ts";
import { asLive, LiveNetwork } from "./live-network.ts";
import { MemoryStore } from "./memory-store.ts";
import type { Speed } from "./pacer.ts";
import type { Snapshot } from "./snapshot.ts";
import { Gateway } from "./tcp/gateway.ts";

const REPORT_EVERY_MS = 250;
const REPORTS_BETWEEN_REPEATS = 16;

export interface LocalLabOptions {
  readonly speed: Speed;
  readonly log: Log;
  /** Where a network's record goes, if anywhere. */
  readonly out?: (network: string) => string | undefined;
}

interface Member {
  readonly live: LiveNetwork;
  readonly link: LocalLink;
  readonly recorder: Recorder;
  readonly gateway: Gateway | undefined;
  /** Nodes whose state may have changed since it was last told. */
  readonly stepped: Set<string>;
}

/** Several networks side by side in this process. */
export class LocalLab implements Lab {
  readonly #members = new Map<string, Member>();
  readonly #listeners = new Set<(message: LabMessage) => void>();
  readonly #gateways: Gateway[] = [];
  readonly #scenarios: readonly Scenario[];
  readonly #options: LocalLabOptions;
  #reports = 0;
  #reporting: NodeJS.Timeout | undefined;

  constructor(scenarios: readonly Scenario[], options: LocalLabOptions) {
    this.#scenarios = scenarios.map(asLive);
    this.#options = options;
  }

  /** Opens the TCP ports first, so that a lab which cannot start leaves no record behind. */
  async open(): Promise<void> {
    const { log, speed, out } = this.#options;
    for (const scenario of this.#scenarios) this.#gateways.push(await Gateway.open(scenario, log));
    for (const [index, scenario] of this.#scenarios.entries()) {
      const network = scenario.network.name;
      const link = new LocalLink(scenario);
      const stepped = new Set<string>();
      const exits = new Map(scenario.nodes.flatMap(({ name, exec }) => (exec ? [[name, new ExitWatch()]] : [])));
      const recorder = new Recorder(scenario, out?.(network));
      const publisher: RunObserver = { event: (event) => this.#tell({ type: "event", network, event }) };
      const gateway = this.#gateways[index];
      const live = new LiveNetwork(scenario, {
        link: {
          step(step) {
            stepped.add(step.node);
            const reply = link.step(step);
            exits.get(step.node)?.see(step, reply.outputs);
            return reply;
          },
          failureOf: (node) => exits.get(node)?.failed?.cause,
          killGuests: () => link.killGuests(),
        },
        store: new MemoryStore(),
        gateway,
        speed,
        observers: [recorder, publisher],
      });
      this.#members.set(network, { live, link, recorder, gateway, stepped });
    }
  }

  /**
   * Until every network has ended, or the lab is stopped. One that crashes is abandoned, and the others go on.
   * What has ended can be watched and saved until the lab is closed.
   */
  async serve(stop: AbortSignal, onEnd?: (summary: Summary) => void): Promise<Summary[]> {
    const failed = new AbortController();
    this.#reporting = setInterval(() => this.#report(), REPORT_EVERY_MS);
    const runs = [...this.#members.values()].map(async ({ live, recorder, gateway }) => {
      try {
        await live.serve(AbortSignal.any([stop, failed.signal]));
        live.run.finish();
        return recorder.close(live.run);
      } catch (error) {
        if (!(error instanceof Crash)) failed.abort();
        recorder.closeAfter(error, live.run);
        if (!(error instanceof Crash)) throw error;
        const network = live.run.scenario.network.name;
        this.#options.log.error({ network, ...(!error.inModule && { err: error }) }, error.message);
        return recorder.summary(live.run);
      } finally {
        gateway?.close();
      }
    });
    await Promise.allSettled(runs.map((run) => run.then(onEnd)));
    this.#report();
    return Promise.all(runs);
  }

  async statuses(): Promise<NetworkStatus[]> {
    return [...this.#members.values()].map(({ live }) => live.status);
  }

  async request(network: string, request: ControlRequest): Promise<Json> {
    return this.#live(network).request(request);
  }

  async snapshot(network: string): Promise<Snapshot> {
    return this.#live(network).snapshot();
  }

  async watch(listener: (message: LabMessage) => void, stop: AbortSignal): Promise<void> {
    this.#listeners.add(listener);
    this.#reports = 0;
    await whenAborted(stop);
    this.#listeners.delete(listener);
  }

  async close(): Promise<void> {
    clearInterval(this.#reporting);
    for (const gateway of this.#gateways) gateway.close();
    for (const { link } of this.#members.values()) link.killGuests();
  }

  #live(network: string): LiveNetwork {
    return required(this.#members.get(matchName(network, [...this.#members.keys()], "network", [])), "a network").live;
  }

  #tell(message: LabMessage): void {
    for (const listener of this.#listeners) listener(message);
  }

  #report(): void {
    const repeat = this.#reports++ % REPORTS_BETWEEN_REPEATS === 0;
    for (const [network, { live, link, stepped }] of this.#listeners.size > 0 ? this.#members : []) {
      const { status } = live;
      this.#tell({ type: "status", network, status });
      for (const { name: node } of status.nodes) {
        if (stepped.delete(node) || repeat) this.#tell({ type: "state", network, node, state: link.snapshot(node) });
      }
    }
  }
}
