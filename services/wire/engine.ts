/**
 * One epoch of one network: its media, its clock and its nodes' power. The engine does no I/O. It
 * hands out one step at a time and is told the reply, so the order of events cannot depend on how
 * a node is reached or how long it takes to answer.
 */

import { assert, required } from "../../shared/kernel/assert.ts";
import { applyWrite, type Files } from "../../shared/kernel/disk.ts";
import { EventQueue, RANK } from "../../shared/kernel/event-queue.ts";
import { Random } from "../../shared/kernel/random.ts";
import type { DiskWrite, Lull, NodeInput, NodeOutput, Step, StepReply } from "../../shared/kernel/step.ts";
import { formatClock, type Ns } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { Medium } from "../../shared/media/medium.ts";
import type { PeerNews } from "../../shared/record/journal.ts";
import { parseFault } from "../../shared/scenario/faults.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Action } from "../../shared/scenario/script.ts";
import { Checker } from "./checker.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { CommandDesk, type OnResult } from "./command-desk.ts";
import { FaultBoard } from "./fault-board.ts";
import { NodeSlot, type SlotOwner } from "./node-slot.ts";
import { playScript } from "./script-player.ts";

const MAX_STEPS_AT_ONE_INSTANT = 1_000_000;

export interface EngineObserver {
  event(event: TraceEvent): void;
  diskWrite?(node: string, write: DiskWrite): void;
  transmissionBegan?(t: Ns, medium: string, from: string): void;
  toPeer?(node: string, bytes: Uint8Array): void;
}

export class Engine {
  readonly epoch: number;
  readonly faults: FaultBoard;
  readonly #queue: EventQueue;
  readonly #observer: EngineObserver;
  readonly #slots = new Map<string, NodeSlot>();
  readonly #desk: CommandDesk;
  readonly #checker: Checker;
  #waiting: { readonly slot: NodeSlot; readonly input: NodeInput }[] = [];
  #steps = 0;
  #finished = false;
  #instant = { t: -1, firstStep: 0 };

  /** With a checkpoint, begins the epoch after it. `disks` is changed in place. */
  constructor(scenario: Scenario, disks: ReadonlyMap<string, Files>, observer: EngineObserver, from?: Checkpoint) {
    const queue = new EventQueue(from?.t ?? 0);
    const emit = (event: TraceEvent) => this.#emit(event);
    this.epoch = from ? from.epoch + 1 : 0;
    this.#queue = queue;
    this.#observer = observer;
    this.#desk = new CommandDesk(queue, emit);
    this.#checker = new Checker(scenario, queue, disks, (violation) => observer.event(violation));

    const owner: SlotOwner = {
      seed: scenario.seed,
      epoch: this.epoch,
      queue,
      give: (slot, input) => this.#waiting.push({ slot, input }),
      powerLost: (slot) => {
        this.#waiting = this.#waiting.filter((waiting) => waiting.slot !== slot);
        this.#desk.fail("the node lost power", { node: slot.name });
      },
    };
    scenario.nodes.forEach(({ name }, index) => {
      const slot = new NodeSlot(name, index, required(disks.get(name), `the disk of ${name}`), owner);
      this.#slots.set(name, slot);
      queue.at(queue.now, RANK.power, () => slot.start());
    });
    const media = new Map<string, Medium>();
    const bridged = new Map(scenario.nodes.map(({ name, peer }) => [name, peer?.port]));
    for (const [name, spec] of Object.entries(scenario.media)) {
      const medium = new Medium(name, spec, queue, new Random(scenario.seed, "medium", name, this.epoch), {
        began: (sender) => observer.transmissionBegan?.(queue.now, name, sender),
        ended: emit,
      });
      for (const tap of medium.taps) {
        const followsPeer = bridged.get(tap.node) === spec.taps[tap.index]?.port;
        this.#slot(tap.node).attach({ medium, tap, followsPeer });
      }
      media.set(name, medium);
    }
    this.faults = new FaultBoard(queue, this.#slots, media, emit);
    if (from) this.#resume(scenario, from);
    playScript(scenario.script, queue, from?.t ?? -1, (action) => this.act(action));
  }

  get now(): Ns {
    return this.#queue.now;
  }

  /** When something next happens; Infinity if nothing will. */
  get nextAt(): Ns {
    return this.#waiting.length > 0 ? this.now : this.#queue.nextAt;
  }

  get checkpoint(): Checkpoint {
    const { active: faults, absent } = this.faults;
    return { epoch: this.epoch, t: this.now, faults, absent, unanswered: this.#desk.unanswered };
  }

  isPowered(node: string): boolean {
    return this.#slot(node).powered;
  }

  /** The next step due by `limitNs`. When there is none, the clock has moved on to `limitNs`. */
  next(limitNs: Ns): Step | undefined {
    const queue = this.#queue;
    while (this.#waiting.length === 0 && queue.runNext(limitNs));
    const waiting = this.#waiting.shift();
    if (!waiting) {
      queue.now = Math.max(queue.now, limitNs);
      return undefined;
    }
    if (queue.now !== this.#instant.t) this.#instant = { t: queue.now, firstStep: this.#steps };
    if (this.#steps - this.#instant.firstStep > MAX_STEPS_AT_ONE_INSTANT) {
      throw new Error(`node ${waiting.slot.name} keeps time from passing at ${formatClock(queue.now)}`);
    }
    return {
      number: this.#steps++,
      t: queue.now,
      node: waiting.slot.name,
      sense: waiting.slot.senseAt(queue.now),
      input: waiting.input,
    };
  }

  /** The lull that follows the step just handed out, if one does by `limitNs`. */
  lull(step: Step, limitNs: Ns): Lull | undefined {
    return this.#waiting.length > 0 ? undefined : this.#slot(step.node).lull(limitNs);
  }

  settle(step: Step, reply: StepReply): void {
    const slot = this.#slot(step.node);
    for (const output of reply.outputs) this.#apply(slot, output);
    slot.wakeAt(reply.wakeAt);
  }

  act(action: Action, onResult?: OnResult): void {
    if ("fault" in action) {
      this.faults.start(action);
      return;
    }
    const slot = this.#slot(action.node);
    const id = this.#desk.open(action, onResult);
    if (slot.powered) this.#waiting.push({ slot, input: { type: "command", id, name: action.do, args: action.args } });
    else this.#desk.settle(slot.name, id, { ok: false, error: "the node has no power" });
  }

  fromPeer(node: string, news: PeerNews): void {
    if ("connected" in news)
      this.#emit({ t: this.now, type: "note", node, what: news.connected ? "peer-connected" : "peer-left" });
    this.#slot(node).fromPeer(news);
  }

  /** Checks get their last word first, so that they never take the end of the run for a failure. */
  finish(cutShort: boolean): void {
    this.#checker.finish();
    this.#finished = true;
    this.#desk.fail("the run ended first", { judge: !cutShort });
  }

  #emit(event: TraceEvent): void {
    this.#observer.event(event);
    if (!this.#finished) this.#checker.event(event);
  }

  #slot(node: string): NodeSlot {
    const slot = this.#slots.get(node);
    assert(slot, "an unknown node was named");
    return slot;
  }

  #apply(slot: NodeSlot, output: NodeOutput): void {
    if (output.type === "port") {
      const attachment = slot.attachments[output.port];
      attachment?.medium.request(attachment.tap, output.request);
    } else if (output.type === "note") {
      this.#emit({ t: this.now, type: "note", node: slot.name, what: output.what, ...output.details });
    } else if (output.type === "result") {
      this.#desk.settle(slot.name, output.id, output.outcome);
    } else if (output.type === "peer") {
      this.#observer.toPeer?.(slot.name, output.bytes);
    } else {
      applyWrite(slot.files, output.write);
      this.#observer.diskWrite?.(slot.name, output.write);
    }
  }

  /** The last epoch's commands belong to the last epoch's checks, which are gone. */
  #resume(scenario: Scenario, { faults, absent, unanswered }: Checkpoint): void {
    const t = this.now;
    this.#observer.event({ t, type: "fault", fault: "restart", epoch: this.epoch, phase: "start" });
    for (const command of unanswered) {
      this.#observer.event({
        t,
        type: "result",
        node: command.node,
        do: command.do,
        ok: false,
        error: "the network lost power",
      });
    }
    for (const { fault, endsAtNs } of faults) this.faults.start(parseFault(fault, scenario, []), endsAtNs);
    for (const node of absent) this.faults.setAbsent(node, true);
  }
}
