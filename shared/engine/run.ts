import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { assert } from "../kernel/assert.ts";
import type { Files } from "../kernel/disk.ts";
import type { Lookahead, NodeLink, Step, StepAnswer, StepReply } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { ViolationEvent } from "../kernel/trace.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { hasGuests } from "../scenario/guests.ts";
import { type Scenario, withDuration } from "../scenario/scenario.ts";
import { type Action, writeAction } from "../scenario/script.ts";
import { type Checkpoint, initialDisks } from "./checkpoint.ts";
import { Engine, type EngineObserver } from "./engine.ts";
import { makeFinalChecks } from "./final-checks.ts";
import { InputCounts } from "./input-counts.ts";
import type { JournalEntry, PeerEvent } from "./journal.ts";
import { JudgedCounts } from "./judged-counts.ts";
import type { OnResult } from "./pending-commands.ts";
import { Tally } from "./summary.ts";
import { MAX_WARNINGS } from "./warnings.ts";

/** A run in one process never waits for I/O, so it yields this often to let signals and requests in. */
const STEPS_BETWEEN_YIELDS = 512;
const EVENTS_BETWEEN_YIELDS = 4096;

/** A step of a user's module or program may be slow, so those runs also yield by the real clock. */
const MS_BETWEEN_YIELDS = 50;

export type RunObserver = Partial<Omit<EngineObserver, "assembled" | "judged" | "warn">>;

export interface Resumption {
  readonly checkpoint: Checkpoint;
  readonly disks: Map<string, Files>;
}

/**
 * A scenario under way. Whatever comes from outside enters here, between instants, and is
 * journalled; that is what lets any run be replayed.
 */
export class Run {
  /**
   * In a resumed run, the tally covers only the new epoch. The owner may replace it by one that has read the whole
   * trace.
   */
  tally: Tally;
  readonly disks: ReadonlyMap<string, Files>;
  #scenario: Scenario;
  readonly #link: NodeLink;
  readonly #observers: readonly RunObserver[];
  readonly #engineObserver: EngineObserver;
  readonly #judged: JudgedCounts;
  /** The warnings of the network's advisories. */
  readonly #advice = new Set<string>();
  #engine: Engine;
  #yieldAtMs = performance.now() + MS_BETWEEN_YIELDS;
  #counts = new InputCounts();
  #guestsStopped = false;
  #ended = false;
  #abandoned: string | undefined;

  constructor(scenario: Scenario, link: NodeLink, observers: readonly RunObserver[] = [], from?: Resumption) {
    this.#scenario = scenario;
    this.#link = link;
    this.#observers = observers;
    this.disks = from?.disks ?? initialDisks(scenario);
    const tally = new Tally(scenario, from?.checkpoint, { inRun: true });
    this.tally = tally;
    this.#judged = new JudgedCounts(from?.checkpoint.judged);
    this.#engineObserver = {
      judged: (check) => this.#judged.judged(check),
      warn: (text) => this.#advice.size < MAX_WARNINGS && this.#advice.add(text),
      event: (given) => {
        const event = given.type === "violation" ? this.#violated(given) : given;
        for (const observer of observers) observer.event?.(event);
        this.tally.event(event);
      },
      // Frames go only to the first tally. One that replaces it has read a stored trace, and puts frames together
      // itself.
      assembled: (frame) => tally.frame(frame),
      diskWrite: (node, write) => {
        for (const observer of observers) observer.diskWrite?.(node, write);
      },
      toPeer: (node, bytes) => {
        for (const observer of observers) observer.toPeer?.(node, bytes);
      },
      journal: (entry) => this.#journal(entry),
      transmissionBegan: (t, medium, from) => {
        for (const observer of observers) observer.transmissionBegan?.(t, medium, from);
      },
    };
    if (from) this.#journal({ t: from.checkpoint.t, type: "restart" });
    this.#engine = new Engine(scenario, this.disks, this.#engineObserver, from?.checkpoint);
  }

  /** Once the run has ended, the scenario's duration is the time that it really ran. */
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

  /** Why the run was abandoned, if it was. */
  get abandoned(): string | undefined {
    return this.#abandoned;
  }

  get checkpoint(): Checkpoint {
    const { checkpoint } = this.#engine;
    const warnings = [...new Set([...(checkpoint.warnings ?? []), ...this.#advice])];
    return {
      ...checkpoint,
      ...(warnings.length > 0 && { warnings }),
      violations: { ...this.tally.violations },
      reached: [...this.tally.reached],
      judged: this.#judged.byCheck,
    };
  }

  isPowered(node: string): boolean {
    return this.#engine.isPowered(node);
  }

  /** Runs every event up to and including `toNs`, or through the instant at which `shouldStop` says so. */
  async advance(toNs: Ns, shouldStop?: () => boolean): Promise<void> {
    let limitNs = Math.min(toNs, this.#scenario.durationNs);
    const mayBeSlow = !this.#link.remote && (this.#scenario.module !== undefined || hasGuests(this.#scenario));
    for (;;) {
      while (this.#engine.runWithoutSteps(limitNs, EVENTS_BETWEEN_YIELDS)) {
        await yieldToEventLoop();
        if (shouldStop?.()) limitNs = this.now;
      }
      const step = this.#engine.next(limitNs);
      if (!step) return;
      const lookahead = this.#link.remote ? this.#engine.lookahead(step, limitNs) : undefined;
      const pending = this.#link.step(step, lookahead);
      const waited = pending instanceof Promise;
      const answer: StepAnswer | undefined = waited ? await pending : pending;
      this.#settle(step, answer);
      if (lookahead && answer?.ahead) this.#applyAhead(step.node, lookahead, answer.ahead);
      const yields = step.number % STEPS_BETWEEN_YIELDS === 0 || (mayBeSlow && performance.now() > this.#yieldAtMs);
      if (yields) await this.#yield();
      if ((waited || yields) && shouldStop?.()) limitNs = this.now;
    }
  }

  async #yield(): Promise<void> {
    await yieldToEventLoop();
    this.#yieldAtMs = performance.now() + MS_BETWEEN_YIELDS;
  }

  /** Like `advance`, but synchronous, so only for nodes in this process. `shouldStop` is asked after every step. */
  advanceNow(toNs: Ns, shouldStop?: () => boolean): void {
    let limitNs = Math.min(toNs, this.#scenario.durationNs);
    try {
      for (let step = this.#engine.next(limitNs); step; step = this.#engine.next(limitNs)) {
        const answer = this.#link.step(step);
        assert(!(answer instanceof Promise), "only nodes in this process answer at once");
        this.#settle(step, answer);
        if (shouldStop?.()) limitNs = step.t;
      }
    } catch (error) {
      this.killGuests();
      throw error;
    }
  }

  /** This method and those down to `finish` may be called only between instants, so call `advance` first. */
  act(action: Action, onResult?: OnResult): void {
    this.#journal({ t: this.now, type: "action", action: writeAction(action) });
    this.#engine.act(action, onResult);
  }

  /** `crash` is the message, if the node's process went because its code threw. */
  setAbsent(node: string, absent: boolean, crash?: string): void {
    this.#journal({ t: this.now, type: absent ? "lost" : "returned", node, crash });
    if (absent) this.#lose(node, crash);
    else this.#engine.faults.setAbsent(node, false);
  }

  fromPeer(node: string, news: PeerEvent): void {
    this.#journal({ t: this.now, type: "peer", node, news });
    this.#engine.fromPeer(node, news);
  }

  /** Begins a new epoch, just as a wire service does when it restarts from a commit. */
  restart(): void {
    this.#journal({ t: this.now, type: "restart" });
    this.#engine = new Engine(this.#scenario, this.disks, this.#engineObserver, this.checkpoint);
    this.#counts = new InputCounts();
  }

  /** Brings `disks` up to date with what guests have stored. It leaves nothing in the trace. */
  async syncDisks(): Promise<void> {
    if (this.#tellGuests("sync")) await this.advance(this.now);
  }

  /** Like `syncDisks`, but synchronous, so only for nodes in this process. */
  syncDisksNow(): void {
    if (this.#tellGuests("sync")) this.advanceNow(this.now);
  }

  /**
   * Gives each guest its last turn, after which only `finish` may be called. With nodes in this process, `finish` does
   * this itself.
   */
  async stopGuests(): Promise<void> {
    if (this.#tellGuests("stop")) await this.advance(this.now);
  }

  /** Ends the run at the present instant. */
  finish(): void {
    if (this.#ended || this.#abandoned !== undefined) return;
    if (!this.#link.remote && this.#tellGuests("stop")) this.advanceNow(this.now);
    this.killGuests();
    this.#scenario = withDuration(this.#scenario, this.now);
    this.#engine.finish(this.#scenario.cutShort);
    makeFinalChecks(this.#scenario, this.tally, this.now, this.#engineObserver);
    this.#ended = true;
  }

  /** Gives the run up where it stands. It never ends, and is not `ok`. */
  abandon(reason: string): void {
    this.#abandoned ??= reason;
    this.killGuests();
  }

  /** Call it for a run that is left neither finished nor abandoned, as after an error. */
  killGuests(): void {
    this.#link.killGuests?.();
  }

  /** Counts a violation, and marks it as known if the scenario allows its check to fail. */
  #violated(violation: ViolationEvent): ViolationEvent {
    this.#judged.violated(violation.check);
    const isAllowed = !violation.known && this.#scenario.allow.includes(violation.check);
    return isAllowed ? { ...violation, known: true, allowed: true } : violation;
  }

  /** Gives whether any guest has been told. */
  #tellGuests(type: "sync" | "stop"): boolean {
    if (this.#guestsStopped || this.#abandoned !== undefined) return false;
    this.#guestsStopped = type === "stop";
    return this.#engine.tellGuests(type);
  }

  #settle(step: Step, reply: StepReply | undefined): void {
    if (reply) this.#engine.settle(step, reply);
    else this.#lostAt(step);
    this.#counts.add(step);
  }

  #lostAt({ t, node, number, input }: Step): void {
    const { crash } = this.#link;
    // The run is over, and a node that is being shut down along with it has done nothing wrong.
    if (input.type === "stop") return;
    // A replay has no `sync` steps. A sync comes between instants, so the loss is journalled as one between instants.
    if (input.type === "sync") {
      this.setAbsent(node, true, crash);
      return;
    }
    const place = { epoch: this.#engine.epoch, step: number, inputs: this.#counts.of(node) };
    this.#journal({ t, type: "lost", node, ...place, ...(input.type === "wake" && { wake: true }), crash });
    this.#lose(node, crash);
  }

  #lose(node: string, crash: string | undefined): void {
    if (crash) {
      const t = this.now;
      this.#engineObserver.event({ t, type: "violation", check: BUILT_IN.crash, message: crash, known: false });
    }
    this.#engine.faults.setAbsent(node, true);
  }

  /** The node has taken these wakes already, so nothing from outside may come between them. */
  #applyAhead(node: string, { toNs, sense }: Lookahead, replies: readonly StepReply[]): void {
    for (const reply of replies) {
      const step = this.#engine.next(toNs);
      assert(
        step?.node === node && step.input.type === "wake" && step.sense === sense,
        "another event fell within a lookahead",
      );
      this.#engine.settle(step, reply);
    }
  }

  #journal(entry: JournalEntry): void {
    for (const observer of this.#observers) observer.journal?.(entry);
  }
}
