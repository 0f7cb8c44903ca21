/**
 * One network against the wall clock. Requests, and the comings and goings of processes, are taken
 * only between instants, where the run journals them; the pace itself never reaches the trace.
 */

import { randomUUID } from "node:crypto";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { asJson } from "../broker/json.ts";
import { type CheckList, checkList, withJudged } from "../engine/check-plan.ts";
import { Run, type RunObserver } from "../engine/run.ts";
import { faultsOf } from "../faults/catalog.ts";
import { describeKind } from "../faults/describe.ts";
import { duration } from "../fields/fields.ts";
import { parseField } from "../fields/parse.ts";
import { Crash } from "../kernel/crash.ts";
import { UnreachableError } from "../kernel/errors.ts";
import type { Json, JsonObject } from "../kernel/json.ts";
import { LONGEST_RUN_NS, type Ns, SECOND } from "../kernel/time.ts";
import { VERSION } from "../kernel/version.ts";
import { Wakeup } from "../process/wakeup.ts";
import { commandFromWords } from "../scenario/console.ts";
import { type Scenario, withDuration, writeScenario } from "../scenario/scenario.ts";
import { parseAction } from "../scenario/script.ts";
import { Committer } from "./committer.ts";
import { type ControlRequest, endedError, type NetworkStatus, parseSpeed, type StepReport } from "./control.ts";
import { History } from "./history.ts";
import { heldBackBy, type LiveLink, rounded } from "./live-link.ts";
import { Pacer, type Speed } from "./pacer.ts";
import { RequestQueue, type RequestTask } from "./request-queue.ts";
import { saveRecord } from "./save.ts";
import { asCommit, headOf, pieceOf, type Snapshot } from "./snapshot.ts";
import { Stepping } from "./stepping.ts";
import type { Store } from "./store.ts";
import type { Gateway } from "./tcp/gateway.ts";

/** A busy network still lets others in its process run, and takes requests, this often. */
const SLICE_MS = 20;
const LONGEST_SLEEP_MS = 100;

/** What guests have stored reaches the disks, and so the store, this often. */
const SYNC_EVERY_MS = 2000;

export interface LiveOptions {
  readonly link: LiveLink;
  readonly store: Store;
  readonly gateway?: Gateway;
  readonly speed: Speed;
  readonly observers?: readonly RunObserver[];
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
  readonly #checks: CheckList;
  readonly #instance = randomUUID();
  readonly #wakeup = new Wakeup();
  readonly #requests = new RequestQueue((confirm) => this.#committer.afterCommit(confirm));
  #started = false;
  #stopped = false;
  #paused: boolean;
  #stepping: Stepping | undefined;
  #answerStep: (status: Json) => void = () => {};
  /** Kept for as long as the clock stays where the step left it. */
  #lastStep: StepReport | undefined;
  #lagMs = 0;
  #syncAtMs = 0;

  constructor(scenario: Scenario, { link, store, gateway, speed, observers = [] }: LiveOptions) {
    this.#store = store;
    this.#gateway = gateway;
    this.#link = link;
    this.#checks = checkList(scenario);
    const stored = store.resumed?.pace;
    this.#paused = stored?.paused ?? false;
    this.#pacer = new Pacer(stored?.given === speed ? stored.speed : speed);
    this.#committer = new Committer(store, {
      onDone: () => this.#wakeup.notify(),
      pace: () => ({ paused: this.#paused, speed: this.#pacer.speed, given: speed }),
      nowMs: () => performance.now(),
    });
    this.run = new Run(scenario, link, [this.#committer.buffer, gateway ?? {}, ...observers], store.resumed);
    link.onChange = () => this.#wakeup.notify();
    if (gateway) gateway.onEvent = link.onChange;
  }

  /** Runs to the scenario's end, or until stopped, and commits. A stopped run is left unfinished. */
  async serve(stop: AbortSignal): Promise<void> {
    const { run } = this;
    stop.addEventListener("abort", () => this.#wakeup.notify());
    try {
      // A new run starts with all its nodes, so that it matches a run in one process.
      while (!this.#store.resumed && this.#link.missing?.length && !stop.aborted)
        await this.#wakeup.wait(LONGEST_SLEEP_MS);
      if (stop.aborted) return;
      this.#link.start?.();
      this.#started = true;
      await run.advance(run.now);
      this.#pacer.anchor(run.now);
      while (!stop.aborted && run.now < run.scenario.durationNs) await this.#turn(stop);
      if (run.now === run.scenario.durationNs) await this.#finish();
      await this.#committer.commitAll(run);
    } catch (error) {
      if (error instanceof Crash) await this.#abandon(error.message);
      throw error;
    } finally {
      this.#stopped = true;
      this.#stepping = undefined;
      this.#requests.rejectAll(endedError(this.status));
    }
  }

  get status(): NetworkStatus {
    return this.#status(this.#stopped);
  }

  #status(isOver: boolean): NetworkStatus {
    const { run } = this;
    const { epoch, absent, faults, judged = {} } = run.checkpoint;
    const missing = this.#link.missing ?? [];
    const outage = this.#link.blockedBy ?? this.#committer.waitingFor;
    const moving = this.#paused ? "paused" : "running";
    const state = isOver ? "ended" : this.#held || !this.#started ? "waiting" : moving;
    const stateOf = (node: string) => {
      if (absent.includes(node) || missing.includes(node)) return "absent";
      return run.isPowered(node) ? "on" : "off";
    };
    const lagMs = state === "running" ? Math.round(Math.max(this.#lagMs, -this.#pacer.msUntil(run.nextAt), 0)) : 0;
    const slowest = heldBackBy(this.#link.waits, this.#pacer.speed, lagMs);
    const { domain, run: storedRun } = this.#store;
    const verdict = isOver ? run.tally.verdict(run) : undefined;
    const step = this.#stepping?.report ?? this.#lastStep;
    const ownFaults = run.scenario.network.faults?.map(({ name }) => name) ?? [];
    return {
      network: run.scenario.network.name,
      scenario: run.scenario.name,
      version: VERSION,
      instance: this.#instance,
      state,
      waitingFor: [...(outage ? [outage] : []), ...missing.map((node) => `node ${node}`)],
      t: run.now,
      epoch,
      speed: this.#pacer.speed,
      lagMs,
      ...(slowest && { heldBackBy: slowest }),
      ...(domain && { domain }),
      ...(storedRun !== undefined && { storedRun }),
      frames: run.tally.frames,
      commits: this.#committer.stored,
      violations: { ...run.tally.violations },
      metrics: run.tally.metricsIfAny(run.now),
      checks: verdict?.checks ?? withJudged(this.#checks, run.scenario, judged),
      ...(run.abandoned !== undefined && { abandoned: run.abandoned }),
      ...(verdict && { ending: { finished: verdict.ended, warnings: verdict.warnings ?? [] } }),
      ...(step && { step }),
      nodes: run.scenario.nodes.map(({ name, typeName }) => {
        const ms = this.#link.roundTripMs?.(name);
        const failure = this.#link.failureOf?.(name);
        return {
          name,
          type: typeName,
          state: stateOf(name),
          ...(failure !== undefined && { failure }),
          ...(ms !== undefined && { roundTripMs: rounded(ms) }),
        };
      }),
      media: Object.keys(run.scenario.media),
      ports: this.#gateway?.ports ?? [],
      faults: faults.map(({ unmet: _, ...shown }) => shown),
      ...(ownFaults.length > 0 && { ownFaults }),
    };
  }

  async request(request: ControlRequest): Promise<Json> {
    switch (request.type) {
      case "status":
        return this.status;
      case "scenario":
        return writeScenario(this.run.scenario);
      case "faults":
        return asJson(faultsOf(this.run.scenario.network).map(describeKind));
      case "act":
        return this.#act(request.action);
      case "do":
        return this.#act(commandFromWords(request, this.run.scenario));
      case "commit":
        await this.#commit();
        return this.#store.run ?? null;
      case "snapshot":
        return request.head ? headOf(await this.snapshot()) : asJson(asCommit(await this.snapshot()));
      case "journal":
        return pieceOf((await this.#store.snapshot()).journal, request.from);
      case "step":
        return this.#step(request.for === undefined ? undefined : parseField(duration(1), request.for, ["for"]));
      case "speed":
        return this.#setPace(this.#paused, parseSpeed(request.speed));
      default:
        return this.#setPace(request.type === "pause", this.#pacer.speed);
    }
  }

  async snapshot(): Promise<Snapshot> {
    await this.#commit();
    return this.#store.snapshot();
  }

  /** The snapshot of a stopped network, as if its run had ended there. The stored run stays resumable. */
  async finalSnapshot(): Promise<Snapshot> {
    const history = new History();
    history.addCommit(await this.#store.snapshot());
    this.run.finish();
    if (this.#started) history.addCommit(this.#committer.buffer.take(this.run, false));
    return history.snapshot();
  }

  /** It is no error if the network has stopped or stops meanwhile, since nothing is then left to store. */
  async #commit(): Promise<void> {
    try {
      await this.#enqueue((answer) => answer(null));
    } catch (error) {
      if (!this.#stopped) throw error;
    }
  }

  /** Bounds are on the whole run's metrics, and a resumed run has seen only its own epoch. */
  async #finish(): Promise<void> {
    const { run } = this;
    // Read first, since the report counts frames by the tally, which may be replaced below.
    const step = this.#stepping?.report;
    if (this.#store.resumed && Object.keys(run.scenario.bounds).length > 0) {
      await this.#committer.commitAll(run);
      run.tally = (await saveRecord(await this.#store.snapshot(), run.scenario)).tally;
    }
    await run.stopGuests();
    run.finish();
    if (step) this.#endStep(step);
  }

  /** A crash comes in mid-instant. JetStream must not get that, since a wire service would carry on from there. */
  async #abandon(reason: string): Promise<void> {
    this.run.abandon(reason);
    if (this.#store.run === undefined) await this.#committer.commitAll(this.run);
  }

  get #held(): boolean {
    return this.#link.blockedBy !== undefined || this.#committer.behind;
  }

  #waiting(consequence = ""): Error {
    const { waitingFor, network } = this.status;
    return new UnreachableError(`the ${network} network is waiting for ${waitingFor.join(", ")}${consequence}`);
  }

  async #turn(stop: AbortSignal): Promise<void> {
    const { run } = this;
    const held = this.#held;
    if (this.#committer.stalled) this.#requests.rejectAll(this.#waiting(", so the outcome is unknown"));
    const sliceEndMs = performance.now() + SLICE_MS;
    const shouldStop = () => stop.aborted || performance.now() > sliceEndMs;
    if (this.#stepping && !held) await this.#advanceStep(this.#stepping, shouldStop);
    else if (!this.#paused && !held) await run.advance(this.#dueNs, shouldStop);
    if (this.#paused || held) this.#pacer.anchor(run.now);
    this.#lagMs = -this.#pacer.msUntil(run.now);
    if (!held && !stop.aborted) await this.#takeInputs();
    this.#committer.commitIfDue(run);
    const idle = held || (this.#paused && !this.#stepping);
    const sleepMs = idle ? Infinity : this.#pacer.msUntil(Math.min(run.nextAt, this.#endNs));
    if (sleepMs > 0 && !(this.#stepping && !held)) await this.#wakeup.wait(Math.min(sleepMs, LONGEST_SLEEP_MS));
    else await yieldToEventLoop();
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

  async #takeInputs(): Promise<void> {
    const { run } = this;
    for (const [node, absent] of this.#link.changes?.(run.checkpoint.absent) ?? []) {
      run.setAbsent(node, absent);
      await run.advance(run.now);
    }
    for (const { node, news } of this.#gateway?.take(run.now) ?? []) {
      run.fromPeer(node, news);
      await run.advance(run.now);
    }
    const requests = this.#requests.take();
    // A request's answer says that all before it is stored.
    if (requests.length > 0 || performance.now() >= this.#syncAtMs) {
      await run.syncDisks();
      this.#syncAtMs = performance.now() + SYNC_EVERY_MS;
    }
    for (const start of requests) {
      start();
      await run.advance(run.now);
    }
  }

  #enqueue(task: RequestTask): Promise<Json> {
    if (this.#stopped) throw endedError(this.status);
    if (!this.#started || this.#committer.stalled) throw this.#waiting();
    this.#wakeup.notify();
    return this.#requests.add(task);
  }

  /** A command is answered by its result, and a fault by the time at which it began. */
  #act(written: JsonObject): Promise<Json> {
    const action = parseAction(written, this.run.scenario, []);
    return this.#enqueue((answer) => {
      this.run.act(action, (result) => answer({ ...result }));
      if ("fault" in action) answer({ t: this.run.now });
    });
  }

  #setPace(paused: boolean, speed: Speed): Promise<Json> {
    return this.#enqueue((answer) => {
      this.#interruptStep();
      if (!paused) this.#lastStep = undefined;
      this.#paused = paused;
      this.#pacer.anchor(this.run.now, speed);
      answer(this.status);
    });
  }

  #step(forNs: Ns | undefined): Promise<Json> {
    return this.#enqueue((answer) => {
      this.#interruptStep();
      this.#paused = true;
      this.#lastStep = undefined;
      this.#stepping = new Stepping(this.run, forNs);
      this.#answerStep = answer;
    });
  }

  /** A step to the end is answered after the last checks, so that its status has the verdict. */
  async #advanceStep(stepping: Stepping, shouldStop: () => boolean): Promise<void> {
    await stepping.advance(shouldStop);
    const { report } = stepping;
    if (report.stoppedBy && report.stoppedBy !== "end") this.#endStep(report);
  }

  #interruptStep(): void {
    if (this.#stepping) this.#endStep({ stoppedBy: "request", ...this.#stepping.report });
  }

  #endStep(report: StepReport): void {
    this.#stepping = undefined;
    this.#lastStep = report;
    this.#answerStep(this.#status(this.run.ended));
  }
}
