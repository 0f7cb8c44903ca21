/**
 * One epoch of one network: its media, its clock and its nodes' power. The engine does no I/O. It
 * hands out one step at a time and is told the reply, so the order of events cannot depend on how
 * a node is reached or how long it takes to answer.
 */

import { RESTART } from "../faults/restart.ts";
import { assert, required } from "../kernel/assert.ts";
import type { DiskWrite } from "../kernel/disk.ts";
import { applyWrite, type Files } from "../kernel/disk.ts";
import { EventQueue, RANK } from "../kernel/event-queue.ts";
import { Random } from "../kernel/random.ts";
import type { Lookahead, NodeInput, NodeOutput, Step, StepReply } from "../kernel/step.ts";
import { formatClock, type Ns } from "../kernel/time.ts";
import type { FrameMarks, TraceEvent } from "../kernel/trace.ts";
import { Medium } from "../media/medium.ts";
import type { WholeFrame } from "../network/assembly.ts";
import { guestNodes } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { Action } from "../scenario/script.ts";
import { ActiveFaults } from "./active-faults.ts";
import { Checker } from "./checker.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { EngineNode, type NodeOwner } from "./engine-node.ts";
import type { JournalEntry, PeerEvent } from "./journal.ts";
import { type OnResult, PendingCommands } from "./pending-commands.ts";
import { playScript } from "./script-player.ts";

const MAX_STEPS_AT_ONE_INSTANT = 1_000_000;

export interface EngineObserver {
  /** A frame comes with its marks. */
  event(event: TraceEvent, marks?: FrameMarks): void;
  assembled?(frame: WholeFrame): void;
  judged?(check: string): void;
  warn?(text: string): void;
  diskWrite?(node: string, write: DiskWrite): void;
  transmissionBegan?(t: Ns, medium: string, from: string): void;
  toPeer?(node: string, bytes: Uint8Array): void;
  journal?(entry: JournalEntry): void;
}

export class Engine {
  readonly epoch: number;
  readonly faults: ActiveFaults;
  readonly #queue: EventQueue;
  readonly #observer: EngineObserver;
  readonly #nodes = new Map<string, EngineNode>();
  readonly #guests: readonly string[];
  readonly #commands: PendingCommands;
  readonly #checker: Checker;
  #waiting: { readonly node: EngineNode; readonly input: NodeInput }[] = [];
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
    this.#commands = new PendingCommands(scenario, queue, emit, (check) => observer.judged?.(check));
    this.#checker = new Checker(scenario, queue, disks, observer);

    const owner: NodeOwner = {
      seed: scenario.seed,
      epoch: this.epoch,
      queue,
      give: (node, input) => this.#waiting.push({ node, input }),
      powerLost: (node) => {
        this.#waiting = this.#waiting.filter((waiting) => waiting.node !== node);
        this.#commands.fail("the node lost power", { node: node.name });
      },
    };
    this.#guests = guestNodes(scenario);
    scenario.nodes.forEach(({ name }, index) => {
      const node = new EngineNode(name, index, required(disks.get(name), `the disk of ${name}`), owner);
      node.peerConnected = this.#guests.includes(name);
      this.#nodes.set(name, node);
      queue.at(queue.now, RANK.power, () => node.start());
    });
    const media = new Map<string, Medium>();
    const bridged = new Map(scenario.nodes.map(({ name, peer }) => [name, peer?.port]));
    for (const [name, spec] of Object.entries(scenario.media)) {
      const medium = new Medium(name, spec, queue, new Random(scenario.seed, "medium", name, this.epoch), {
        began: (sender) => {
          this.#checker.transmissionBegan(sender);
          observer.transmissionBegan?.(queue.now, name, sender);
        },
        ended: (frame, marks) => this.#emit(frame, marks),
        driverSet: emit,
      });
      for (const tap of medium.taps) {
        const followsPeer = bridged.get(tap.node) === spec.taps[tap.index]?.port;
        this.#node(tap.node).attach({ medium, tap, followsPeer });
      }
      media.set(name, medium);
    }
    this.faults = new ActiveFaults(scenario, { epoch: this.epoch, queue, nodes: this.#nodes, media, emit });
    if (from) this.#resume(from);
    playScript(scenario, queue, from?.t ?? -1, (action) => this.act(action));
  }

  get now(): Ns {
    return this.#queue.now;
  }

  /** When something next happens; Infinity if nothing will. */
  get nextAt(): Ns {
    return this.#waiting.length > 0 ? this.now : this.#queue.nextAt;
  }

  get checkpoint(): Checkpoint {
    return { epoch: this.epoch, t: this.now, ...this.faults.checkpoint, unanswered: this.#commands.unanswered };
  }

  isPowered(node: string): boolean {
    return this.#node(node).powered;
  }

  /** Runs at most `most` events, until a node needs a step. Gives whether more such events may be due by `limitNs`. */
  runWithoutSteps(limitNs: Ns, most: number): boolean {
    for (let count = 0; count < most; count++) {
      if (this.#waiting.length > 0 || !this.#queue.runNext(limitNs)) return false;
    }
    return true;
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
      throw new Error(`node ${waiting.node.name} keeps time from passing at ${formatClock(queue.now)}`);
    }
    return {
      number: this.#steps++,
      t: queue.now,
      node: waiting.node.name,
      sense: waiting.node.senseAt(queue.now),
      input: waiting.input,
    };
  }

  /** How far the node of the step just handed out may run on by itself, up to `limitNs`. */
  lookahead(step: Step, limitNs: Ns): Lookahead | undefined {
    return this.#waiting.length > 0 ? undefined : this.#node(step.node).lookahead(limitNs);
  }

  settle(step: Step, reply: StepReply): void {
    const node = this.#node(step.node);
    for (const output of reply.outputs) this.#apply(node, output);
    node.wakeAt(reply.wakeAt);
  }

  act(action: Action, onResult?: OnResult): void {
    if ("fault" in action) {
      this.faults.start(action);
      return;
    }
    const node = this.#node(action.node);
    const id = this.#commands.open(action, onResult);
    if (node.powered) this.#waiting.push({ node, input: { type: "command", id, name: action.do, args: action.args } });
    else this.#commands.settle(node.name, id, { ok: false, error: "the node has no power" });
  }

  fromPeer(node: string, news: PeerEvent): void {
    if ("connected" in news)
      this.#emit({ t: this.now, type: "note", node, what: news.connected ? "peer-connected" : "peer-left" });
    this.#node(node).fromPeer(news);
  }

  /** Queues this input for each powered node that has a guest, and gives whether there was any. */
  tellGuests(type: "sync" | "stop"): boolean {
    const nodes = this.#guests.map((name) => this.#node(name)).filter(({ powered }) => powered);
    for (const node of nodes) this.#waiting.push({ node, input: { type } });
    return nodes.length > 0;
  }

  /** The checks finish before the pending commands are failed, so that they do not count those failures. */
  finish(cutShort: boolean): void {
    this.#checker.finish();
    this.#finished = true;
    this.#commands.fail("the run ended first", { judge: !cutShort });
  }

  #emit(event: TraceEvent, marks?: FrameMarks): void {
    this.#observer.event(event, marks);
    if (!this.#finished) this.#checker.event(event, marks);
  }

  #node(name: string): EngineNode {
    const node = this.#nodes.get(name);
    assert(node, "an unknown node was named");
    return node;
  }

  #apply(node: EngineNode, output: NodeOutput): void {
    if (output.type === "port") {
      const attachment = node.attachments[output.port];
      attachment?.medium.request(attachment.tap, output.request);
    } else if (output.type === "note") {
      this.#emit({ t: this.now, type: "note", node: node.name, what: output.what, ...output.details });
    } else if (output.type === "result") {
      this.#commands.settle(node.name, output.id, output.outcome);
    } else if (output.type === "program") {
      this.#observer.journal?.({ t: this.now, type: "program", node: node.name, turn: output.turn, cue: output.cue });
    } else if (output.type === "fault") {
      node.taken(output.name);
    } else if (output.type === "peer") {
      this.#observer.toPeer?.(node.name, output.bytes);
    } else {
      applyWrite(node.files, output.write);
      this.#observer.diskWrite?.(node.name, output.write);
    }
  }

  /** These events bypass the checks, which are new in this epoch and never saw the commands begin. */
  #resume(from: Checkpoint): void {
    const t = this.now;
    this.#observer.event({ t, type: "fault", fault: RESTART, epoch: this.epoch, phase: "start" });
    for (const command of from.unanswered) {
      this.#observer.event({
        t,
        type: "result",
        node: command.node,
        do: command.do,
        ok: false,
        error: "the network lost power",
      });
    }
    this.faults.resume(from);
  }
}
