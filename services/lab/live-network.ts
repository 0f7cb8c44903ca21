/**
 * One network against the wall clock. Requests, and the comings and goings of processes, are taken
 * only between instants, where the run journals them; the pace itself never reaches the trace.
 */

import { randomUUID } from "node:crypto";
import { setImmediate as breathe } from "node:timers/promises";
import { asJson } from "../../shared/broker/encode-json.ts";
import { InputError, UnreachableError } from "../../shared/kernel/errors.ts";
import type { Json } from "../../shared/kernel/json.ts";
import type { NodeLink } from "../../shared/kernel/step.ts";
import { LONGEST_RUN_NS, MINUTE, type Ns, SECOND } from "../../shared/kernel/time.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { commandFromWords } from "../../shared/network/console.ts";
import { Doorbell } from "../../shared/process/doorbell.ts";
import { duration } from "../../shared/scenario/fields.ts";
import { parseField } from "../../shared/scenario/parse.ts";
import { type Scenario, withDuration, writeScenario } from "../../shared/scenario/scenario.ts";
import { type Action, parseAction } from "../../shared/scenario/script.ts";
import type { Gateway } from "../tcp/gateway.ts";
import { Run, type RunObserver } from "../wire/run.ts";
import type { Commit } from "./commit.ts";
import { Committer } from "./committer.ts";
import { type ControlRequest, type NetworkStatus, parseSpeed } from "./control.ts";
import { History } from "./history.ts";
import { Pacer, type Speed } from "./pacer.ts";
import type { Store } from "./store.ts";

/** A busy network still lets others in its process run, and takes requests, this often. */
const SLICE_MS = 20;
const LONGEST_SLEEP_MS = 100;
const MAX_WAITING_REQUESTS = 1000;

/** How far a step looks for a frame. */
const LONGEST_STEP_NS = MINUTE;

/** A link whose nodes come and go. One to nodes in this process needs none of this. */
export interface LiveLink extends NodeLink {
  readonly missing?: readonly string[];
  readonly obstacle?: string;
  onChange?: () => void;
  start?(): void;
  changes?(absent: readonly string[]): ReadonlyMap<string, boolean>;
}

export interface LiveOptions {
  readonly link: LiveLink;
  readonly store: Store;
  readonly gateway?: Gateway;
  readonly speed: Speed;
  readonly observers?: readonly RunObserver[];
}

interface Stepping {
  readonly toNs: Ns;
  /** Or until the tally has this many. */
  readonly frames: number;
  confirm(status: Json): void;
}

/** A scenario that states no duration goes on for as long as the clock can count. */
export function asLive(scenario: Scenario): Scenario {
  return scenario.openEnded ? withDuration(scenario, LONGEST_RUN_NS) : scenario;
}

export class LiveNetwork {
  readonly run: Run;
  readonly #store: Store;
  readonly #gateway: Gateway | undefined;
  readonly #link: LiveLink;
  readonly #pacer: Pacer;
  readonly #committer: Committer;
  readonly #instance = randomUUID();
  readonly #doorbell = new Doorbell();
  readonly #inbox: (() => void)[] = [];
  readonly #unanswered = new Set<(error: Error) => void>();
  #started = false;
  #stopped = false;
  #paused = false;
  #stepping: Stepping | undefined;
  #lagMs = 0;

  constructor(scenario: Scenario, { link, store, gateway, speed, observers = [] }: LiveOptions) {
    this.#store = store;
    this.#gateway = gateway;
    this.#link = link;
    this.#pacer = new Pacer(speed);
    this.#committer = new Committer(store, () => this.#doorbell.ring());
    this.run = new Run(scenario, link, [this.#committer.ledger, gateway ?? {}, ...observers], store.resumed);
    link.onChange = () => this.#doorbell.ring();
    if (gateway) gateway.onNews = link.onChange;
  }

  /** Runs to the scenario's end, or until stopped, and commits. A stopped run is left unfinished. */
  async serve(stop: AbortSignal): Promise<void> {
    const { run } = this;
    stop.addEventListener("abort", () => this.#doorbell.ring());
    try {
      // A new run starts with all its nodes, so that it matches a run in one process.
      while (!this.#store.resumed && this.#link.missing?.length && !stop.aborted)
        await this.#doorbell.wait(LONGEST_SLEEP_MS);
      if (stop.aborted) return;
      this.#link.start?.();
      this.#started = true;
      await run.advance(run.now);
      this.#pacer.anchor(run.now);
      while (!stop.aborted && run.now < run.scenario.durationNs) await this.#turn(stop);
      if (run.now === run.scenario.durationNs) run.finish();
      await this.#committer.commitAll(run);
    } finally {
      this.#stopped = true;
      for (const reject of this.#unanswered) reject(this.#gone);
    }
  }

  get status(): NetworkStatus {
    const { run } = this;
    const { epoch, absent, faults } = run.checkpoint;
    const missing = this.#link.missing ?? [];
    const obstacle = this.#obstacle;
    const moving = this.#paused ? "paused" : "running";
    const state = this.#stopped ? "ended" : obstacle || !this.#started ? "waiting" : moving;
    const stateOf = (node: string) => {
      if (absent.includes(node) || missing.includes(node)) return "absent";
      return run.isPowered(node) ? "on" : "off";
    };
    return {
      network: run.scenario.network.name,
      scenario: run.scenario.name,
      version: VERSION,
      instance: this.#instance,
      state,
      waitingFor: [...(obstacle ? [obstacle] : []), ...missing.map((node) => `node ${node}`)],
      t: run.now,
      epoch,
      speed: this.#pacer.speed,
      lagMs: state === "running" ? Math.round(Math.max(this.#lagMs, -this.#pacer.msUntil(run.nextAt), 0)) : 0,
      frames: run.tally.frames,
      violations: { ...run.tally.violations },
      metrics: run.tally.metrics(run.now),
      nodes: run.scenario.nodes.map(({ name, typeName }) => ({ name, type: typeName, state: stateOf(name) })),
      media: Object.keys(run.scenario.media),
      ports: this.#gateway?.ports ?? [],
      faults: [...faults],
    };
  }

  async request(request: ControlRequest): Promise<Json> {
    switch (request.type) {
      case "status":
        return this.status;
      case "scenario":
        return writeScenario(this.run.scenario);
      case "act": {
        const action = parseAction(request.action, this.run.scenario, []);
        return this.#betweenInstants((confirm) => this.#act(action, confirm));
      }
      case "do":
        return this.request({ type: "act", action: commandFromWords(request, this.run.scenario) });
      case "commit":
        if (!this.#stopped) await this.#betweenInstants((confirm) => confirm(null));
        return this.#store.run ?? null;
      case "snapshot":
        return asJson(await this.snapshot());
      case "step":
        return this.#step(request.for === undefined ? undefined : parseField(duration(1), request.for, ["for"]));
      case "speed":
        return this.#setPace(this.#paused, parseSpeed(request.speed));
      default:
        return this.#setPace(request.type === "pause", this.#pacer.speed);
    }
  }

  async snapshot(): Promise<Commit> {
    await this.request({ type: "commit" });
    return this.#store.snapshot();
  }

  /** Of a network that has stopped, with the run ended there. The store is left able to carry on. */
  async finalSnapshot(): Promise<Commit> {
    const history = new History();
    history.addCommit(await this.#store.snapshot());
    this.run.finish();
    if (this.#started) history.addCommit(this.#committer.ledger.take(this.run, false));
    return history.asCommit();
  }

  get #obstacle(): string | undefined {
    return this.#link.obstacle ?? (this.#committer.behind ? "JetStream" : undefined);
  }

  get #gone(): Error {
    return new UnreachableError(`the ${this.run.scenario.network.name} network has stopped`);
  }

  async #turn(stop: AbortSignal): Promise<void> {
    const { run } = this;
    const held = this.#obstacle !== undefined;
    const sliceEndMs = performance.now() + SLICE_MS;
    const enough = () => stop.aborted || performance.now() > sliceEndMs;
    if (this.#stepping && !held) await this.#advanceStep(this.#stepping, enough);
    else if (!this.#paused && !held) await run.advance(this.#dueNs, enough);
    if (this.#paused || held) this.#pacer.anchor(run.now);
    this.#lagMs = -this.#pacer.msUntil(run.now);
    if (!held && !stop.aborted) await this.#takeNews();
    this.#committer.commitIfDue(run);
    const idle = held || (this.#paused && !this.#stepping);
    const sleepMs = idle ? Infinity : this.#pacer.msUntil(Math.min(run.nextAt, this.#endNs));
    if (sleepMs > 0 && !(this.#stepping && !held)) await this.#doorbell.wait(Math.min(sleepMs, LONGEST_SLEEP_MS));
    else await breathe();
  }

  /** An idle network with no stated end waits for its user, even at full speed. */
  get #endNs(): Ns {
    const { durationNs } = this.run.scenario;
    return durationNs === LONGEST_RUN_NS ? Infinity : durationNs;
  }

  get #dueNs(): Ns {
    if (this.#pacer.speed !== "max") return this.#pacer.dueNs;
    const nextNs = Math.min(this.run.nextAt, this.#endNs);
    return nextNs === Infinity ? this.run.now : nextNs + SECOND;
  }

  async #takeNews(): Promise<void> {
    const { run } = this;
    for (const [node, absent] of this.#link.changes?.(run.checkpoint.absent) ?? []) {
      run.setAbsent(node, absent);
      await run.advance(run.now);
    }
    for (const { node, news } of this.#gateway?.take(run.now) ?? []) {
      run.fromPeer(node, news);
      await run.advance(run.now);
    }
    for (const take of this.#inbox.splice(0)) {
      take();
      await run.advance(run.now);
    }
  }

  /** `confirm` answers the request once what led to it is stored. */
  #betweenInstants(take: (confirm: (value: Json) => void) => void): Promise<Json> {
    if (this.#stopped) throw this.#gone;
    const { waitingFor, network } = this.status;
    if (!this.#started) throw new UnreachableError(`the ${network} network is waiting for ${waitingFor.join(", ")}`);
    if (this.#unanswered.size >= MAX_WAITING_REQUESTS) throw new InputError("too many requests are waiting; try again");
    return new Promise((resolve, reject) => {
      this.#unanswered.add(reject);
      const confirm = (value: Json) =>
        this.#committer.afterCommit(() => {
          this.#unanswered.delete(reject);
          resolve(value);
        });
      this.#inbox.push(() => take(confirm));
      this.#doorbell.ring();
    });
  }

  #act(action: Action, confirm: (value: Json) => void): void {
    this.run.act(action, (result) => confirm({ ...result }));
    if ("fault" in action) confirm({ t: this.run.now });
  }

  #setPace(paused: boolean, speed: Speed): Promise<Json> {
    return this.#betweenInstants((confirm) => {
      this.#endStep();
      this.#paused = paused;
      this.#pacer.anchor(this.run.now, speed);
      confirm(this.status);
    });
  }

  #step(forNs: Ns | undefined): Promise<Json> {
    return this.#betweenInstants((confirm) => {
      const { now, tally } = this.run;
      this.#endStep();
      this.#paused = true;
      this.#stepping = { toNs: now + (forNs ?? LONGEST_STEP_NS), frames: forNs ? Infinity : tally.frames + 1, confirm };
    });
  }

  async #advanceStep({ toNs, frames }: Stepping, enough: () => boolean): Promise<void> {
    const { run } = this;
    const lastNs = Math.min(toNs, run.scenario.durationNs);
    const arrived = () => run.now >= lastNs || run.tally.frames >= frames;
    while (!arrived() && !enough()) await run.advance(Math.min(run.nextAt, lastNs));
    if (arrived()) this.#endStep();
  }

  #endStep(): void {
    this.#stepping?.confirm(this.status);
    this.#stepping = undefined;
  }
}
