import { findNamed } from "../../shared/fields/problem.ts";
import { messageOf } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import { type Lab, type LabMessage, writtenScenarioOf } from "../../shared/lab/lab.ts";
import type { Log } from "../../shared/process/log.ts";
import { decodeFrame } from "../../shared/report/outline.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";
import { NETWORK_NAMES } from "../networks/catalog.ts";
import { Backlog } from "./backlog.ts";
import type { NetworkBrief, NetworkUpdate } from "./updates.ts";

const MAX_NETWORKS = 64;

/** Where a page has got to. */
interface Position {
  readonly run: string;
  readonly cursor: number;
  readonly seenNs: Ns;
  /** The node that it looks at. */
  readonly node: string;
}

/** A wire service that starts afresh, or goes back to its last commit, makes what was seen untrue. */
function startsOver(before: NetworkStatus, now: NetworkStatus): boolean {
  return now.instance !== before.instance || now.epoch !== before.epoch || now.t < before.t;
}

export class Feed {
  readonly #lab: Lab;
  readonly #modules: readonly string[];
  readonly #backlogs = new Map<string, Backlog>();
  readonly #scenarios = new WeakMap<Backlog, Promise<Scenario>>();

  constructor(lab: Lab, modules: readonly string[], log: Log, stop: AbortSignal) {
    this.#lab = lab;
    this.#modules = modules;
    lab
      .watch((message) => this.#take(message), stop)
      .catch((error: unknown) => log.error(`the dashboard no longer hears the lab: ${messageOf(error)}`));
  }

  /** In one order, whichever was heard first. */
  get briefs(): NetworkBrief[] {
    const names = new Set([...NETWORK_NAMES, ...[...this.#backlogs.keys()].sort()]);
    return [...names].flatMap((name) => {
      const backlog = this.#backlogs.get(name);
      return backlog?.status ? backlog.brief(backlog.status) : [];
    });
  }

  /** Asked for once a run; a failure is not remembered. */
  scenario(network: string): Promise<Scenario> {
    const { backlog, status } = this.#find(network);
    const known = this.#scenarios.get(backlog);
    if (known) return known;
    const loading = this.#written(backlog, status.network).then((written) =>
      loadWrittenScenario(written, this.#modules),
    );
    this.#scenarios.set(backlog, loading);
    loading.then(
      (scenario) => backlog.nodes.learn(scenario),
      () => this.#scenarios.delete(backlog),
    );
    return loading;
  }

  async update(network: string, { run, cursor, seenNs, node }: Position): Promise<NetworkUpdate> {
    const scenario = await this.scenario(network);
    const { backlog, status } = this.#find(network);
    const [from, fromNs] = run === backlog.run ? [cursor, seenNs] : [0, 0];
    backlog.assemble(scenario);
    const news = backlog.since(from, fromNs, (frame) => decodeFrame(scenario, frame).summary);
    return { ...news, ...backlog.nodes.picture(status, node), status };
  }

  /** A short run's wire service may have exited before it could be asked. */
  async #written(backlog: Backlog, network: string): Promise<JsonObject> {
    try {
      return await writtenScenarioOf(this.#lab, network);
    } catch (error) {
      if (backlog.status?.state !== "ended") throw error;
      return (await this.#lab.snapshot(network)).base?.scenario ?? {};
    }
  }

  #find(network: string): { backlog: Backlog; status: NetworkStatus } {
    const heard = [...this.#backlogs].flatMap(([name, backlog]) =>
      backlog.status ? { name, backlog, status: backlog.status } : [],
    );
    return findNamed(network, heard, "network", []);
  }

  #take(message: LabMessage): void {
    let backlog = this.#backlogs.get(message.network);
    if (!backlog && this.#backlogs.size >= MAX_NETWORKS) return;
    if (!backlog || (message.type === "status" && backlog.status && startsOver(backlog.status, message.status))) {
      backlog = new Backlog();
      this.#backlogs.set(message.network, backlog);
    }
    if (message.type === "event") backlog.addEvent(message.event);
    else if (message.type === "state") backlog.nodes.add(message.node, message.state, backlog.status?.t ?? 0);
    else {
      const isFirst = !backlog.status;
      backlog.addStatus(message.status);
      // Curves are recorded before any page asks. If this fails, the page that asks is told why.
      if (isFirst) void this.scenario(message.network);
    }
  }
}
