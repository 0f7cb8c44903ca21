import { setImmediate as breathe } from "node:timers/promises";
import { assert } from "../../shared/kernel/assert.ts";
import type { Files } from "../../shared/kernel/disk.ts";
import type { Lull, NodeLink, Step, StepAnswer, StepReply } from "../../shared/kernel/step.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { JournalEntry, PeerNews } from "../../shared/record/journal.ts";
import { Tally } from "../../shared/record/summary.ts";
import { type Scenario, withDuration } from "../../shared/scenario/scenario.ts";
import { type Action, writeAction } from "../../shared/scenario/script.ts";
import { type Checkpoint, initialDisks } from "./checkpoint.ts";
import type { OnResult } from "./command-desk.ts";
import { Engine, type EngineObserver } from "./engine.ts";

/** A run that needs no broker still lets signals and requests in this often. */
const STEPS_BETWEEN_BREATHS = 512;

export interface RunObserver extends Partial<EngineObserver> {
  journal?(entry: JournalEntry): void;
}

export interface Resumption {
  readonly checkpoint: Checkpoint;
  readonly disks: Map<string, Files>;
}

/**
 * A scenario under way. Whatever comes from outside enters here, between instants, and is
 * journalled; that is what lets any run be replayed.
 */
export class Run {
  readonly tally: Tally;
  readonly disks: ReadonlyMap<string, Files>;
  #scenario: Scenario;
  readonly #link: NodeLink;
  readonly #observers: readonly RunObserver[];
  readonly #engineObserver: EngineObserver;
  #engine: Engine;
  #ended = false;

  constructor(scenario: Scenario, link: NodeLink, observers: readonly RunObserver[] = [], from?: Resumption) {
    this.#scenario = scenario;
    this.#link = link;
    this.#observers = observers;
    this.disks = from?.disks ?? initialDisks(scenario);
    this.tally = new Tally(scenario, from?.checkpoint.t);
    this.#engineObserver = {
      event: (event) => {
        this.tally.event(event);
        for (const observer of observers) observer.event?.(event);
      },
      diskWrite: (node, write) => {
        for (const observer of observers) observer.diskWrite?.(node, write);
      },
      toPeer: (node, bytes) => {
        for (const observer of observers) observer.toPeer?.(node, bytes);
      },
      transmissionBegan: (t, medium, from) => {
        for (const observer of observers) observer.transmissionBegan?.(t, medium, from);
      },
    };
    if (from) this.#journal({ t: from.checkpoint.t, type: "restart" });
    this.#engine = new Engine(scenario, this.disks, this.#engineObserver, from?.checkpoint);
  }

  /** Once ended, its duration is the time that it really ran. */
  get scenario(): Scenario {
    return this.#scenario;
  }

  get now(): Ns {
    return this.#engine.now;
  }

  get nextAt(): Ns {
    return this.#engine.nextAt;
  }

  get ended(): boolean {
    return this.#ended;
  }

  get checkpoint(): Checkpoint {
    return this.#engine.checkpoint;
  }

  isPowered(node: string): boolean {
    return this.#engine.isPowered(node);
  }

  /** Runs every event up to and including `toNs`, or through the instant at which `enough` says so. */
  async advance(toNs: Ns, enough?: () => boolean): Promise<void> {
    let limitNs = Math.min(toNs, this.#scenario.durationNs);
    for (let step = this.#engine.next(limitNs); step; step = this.#engine.next(limitNs)) {
      const lull = this.#link.distant ? this.#engine.lull(step, limitNs) : undefined;
      const pending = this.#link.step(step, lull);
      const waited = pending instanceof Promise;
      const answer: StepAnswer | undefined = waited ? await pending : pending;
      this.#settle(step, answer);
      if (lull && answer?.ahead) this.#catchUp(step.node, lull, answer.ahead);
      const breathes = step.number % STEPS_BETWEEN_BREATHS === 0;
      if (breathes) await breathe();
      if ((waited || breathes) && enough?.()) limitNs = this.now;
    }
  }

  /** The same without waiting, for nodes in this process. `enough` is asked after every step. */
  advanceNow(toNs: Ns, enough?: () => boolean): void {
    let limitNs = Math.min(toNs, this.#scenario.durationNs);
    for (let step = this.#engine.next(limitNs); step; step = this.#engine.next(limitNs)) {
      const answer = this.#link.step(step);
      assert(!(answer instanceof Promise), "only nodes in this process answer at once");
      this.#settle(step, answer);
      if (enough?.()) limitNs = step.t;
    }
  }

  /** This and the next three need the present instant complete: call `advance` first. */
  act(action: Action, onResult?: OnResult): void {
    this.#journal({ t: this.now, type: "action", action: writeAction(action) });
    this.#engine.act(action, onResult);
  }

  setAbsent(node: string, absent: boolean): void {
    this.#journal({ t: this.now, type: absent ? "lost" : "returned", node });
    this.#engine.faults.setAbsent(node, absent);
  }

  fromPeer(node: string, news: PeerNews): void {
    this.#journal({ t: this.now, type: "peer", node, news });
    this.#engine.fromPeer(node, news);
  }

  /** Begins a new epoch, just as a wire service does when it restarts from a commit. */
  restart(): void {
    this.#journal({ t: this.now, type: "restart" });
    this.#engine = new Engine(this.#scenario, this.disks, this.#engineObserver, this.checkpoint);
  }

  /** Ends the run at the present instant. */
  finish(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#scenario = withDuration(this.#scenario, this.now);
    this.#engine.finish(this.#scenario.cutShort);
    if (!this.#scenario.cutShort) this.#checkBounds();
  }

  #settle(step: Step, reply: StepReply | undefined): void {
    if (reply) {
      this.#engine.settle(step, reply);
      return;
    }
    this.#journal({ t: step.t, type: "lost", node: step.node, epoch: this.#engine.epoch, step: step.number });
    this.#engine.faults.setAbsent(step.node, true);
  }

  /** The node has taken these wakes already, so nothing from outside may come between them. */
  #catchUp(node: string, { toNs, sense }: Lull, replies: readonly StepReply[]): void {
    for (const reply of replies) {
      const step = this.#engine.next(toNs);
      assert(step?.node === node && step.input.type === "wake" && step.sense === sense, "a lull was broken");
      this.#engine.settle(step, reply);
    }
  }

  #journal(entry: JournalEntry): void {
    for (const observer of this.#observers) observer.journal?.(entry);
  }

  #checkBounds(): void {
    const metrics = this.tally.metrics(this.now);
    for (const [metric, { min = -Infinity, max = Infinity }] of Object.entries(this.#scenario.bounds)) {
      const value = metrics[metric] ?? 0;
      if (value >= min && value <= max) continue;
      const message = `${metric} is ${value}, ${value < min ? `below its minimum of ${min}` : `above its maximum of ${max}`}`;
      this.#engineObserver.event({ t: this.now, type: "violation", check: "bounds", message, known: false });
    }
  }
}
