import { required } from "../kernel/assert.ts";
import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { JsonObject } from "../kernel/json.ts";
import type { Ns } from "../kernel/time.ts";
import type { FaultEvent } from "../kernel/trace.ts";
import type { Heal, Medium } from "../media/medium.ts";
import { type AdapterFault, noPendingFaults } from "../media/tap.ts";
import { adapterTaps } from "../scenario/adapter-faults.ts";
import { type Fault, type FaultTargets, writeFault } from "../scenario/faults.ts";
import type { ActiveFault } from "./checkpoint.ts";
import type { EngineNode } from "./engine-node.ts";

interface Lasting extends ActiveFault {
  readonly fault: JsonObject & { fault: string };
  readonly heal: Heal;
  readonly timer?: Timer;
}

/** Bounds the queue that a repeating `flip` or `delay` builds for a node that never sends. */
const MAX_WAITING = 1024;

/** Applies faults to media and to power, and ends them. Protocol code never learns of it. */
export class ActiveFaults {
  readonly #wiring: FaultTargets;
  readonly #queue: EventQueue;
  readonly #nodes: ReadonlyMap<string, EngineNode>;
  readonly #media: ReadonlyMap<string, Medium>;
  readonly #emit: (event: FaultEvent) => void;
  readonly #lasting = new Set<Lasting>();
  readonly #absences = new Map<string, Heal>();

  constructor(
    wiring: FaultTargets,
    queue: EventQueue,
    nodes: ReadonlyMap<string, EngineNode>,
    media: ReadonlyMap<string, Medium>,
    emit: (event: FaultEvent) => void,
  ) {
    this.#wiring = wiring;
    this.#queue = queue;
    this.#nodes = nodes;
    this.#media = media;
    this.#emit = emit;
  }

  get active(): ActiveFault[] {
    return [...this.#lasting].map(({ fault, endsAtNs }) => ({ fault, endsAtNs }));
  }

  get absent(): string[] {
    return [...this.#absences.keys()];
  }

  start(fault: Fault, endsAtNs: Ns | undefined = this.#endOf(fault)): void {
    const written = writeFault(fault);
    this.announce(written, "start");
    const heal = this.#apply(fault);
    if (!heal) return;
    const timer =
      endsAtNs === undefined ? undefined : this.#queue.at(endsAtNs, RANK.faultEnd, () => this.#end(lasting));
    const lasting: Lasting = { fault: written, endsAtNs, heal, timer };
    this.#lasting.add(lasting);
  }

  /** The death of a node's process is a power cut that only its return ends. */
  setAbsent(node: string, absent: boolean): void {
    const target = this.#node(node);
    if (target.absent === absent) return;
    target.absent = absent;
    this.announce({ fault: "power-off", node, cause: "process-lost" }, absent ? "start" : "end");
    if (absent) {
      this.#absences.set(node, target.cutPower());
    } else {
      this.#absences.get(node)?.();
      this.#absences.delete(node);
    }
  }

  announce(fields: JsonObject & { fault: string }, phase: FaultEvent["phase"]): void {
    this.#emit({ t: this.#queue.now, type: "fault", ...fields, phase });
  }

  #endOf(fault: Fault): Ns | undefined {
    return "for" in fault && fault.for !== undefined ? this.#queue.now + fault.for : undefined;
  }

  #end(lasting: Lasting): void {
    lasting.timer?.cancel();
    this.#lasting.delete(lasting);
    this.announce(lasting.fault, "end");
    lasting.heal();
  }

  #apply(fault: Fault): Heal | undefined {
    switch (fault.fault) {
      case "power-off":
        return this.#node(fault.node).cutPower();
      case "drift":
        return this.#node(fault.node).drift(fault.ppm);
      case "disk-error":
        return this.#node(fault.node).failDisk();
      case "noise":
        return this.#medium(fault.medium).noise(fault.bitErrorRate, fault.burstLength);
      case "jam":
        return this.#medium(fault.medium).jam();
      case "cut":
        return this.#medium(fault.medium).cut(fault);
      case "drop":
        this.#tap(fault.medium, fault.from, fault.port).pendingFaults.drops += fault.count;
        return undefined;
      case "flip": {
        const { flips } = this.#tap(fault.medium, fault.from, fault.port).pendingFaults;
        if (flips.length < MAX_WAITING) flips.push(fault.bits);
        return undefined;
      }
      case "delay": {
        const { delays } = this.#tap(fault.medium, fault.from, fault.port).pendingFaults;
        if (delays.length < MAX_WAITING) delays.push({ byNs: fault.by, count: fault.count });
        return undefined;
      }
      case "echo":
      case "release":
      case "batch":
      case "unplug":
      case "stray":
        return this.#impair(fault);
      case "inject": {
        const to = fault.to === undefined ? undefined : this.#tap(fault.medium, fault.to, fault.port);
        this.#medium(fault.medium).inject(fault.bytes, fault.marked ?? 0, to);
        return undefined;
      }
      case "heal":
        this.#heal(fault.node, fault.medium);
        return undefined;
    }
  }

  #impair(fault: Fault & AdapterFault): Heal {
    const { taps, device } = adapterTaps(fault, this.#wiring);
    const heals = taps.map(({ medium: name, index }) => {
      const medium = this.#medium(name);
      // A copy, since a repeating script entry gives the same fault each time.
      return medium.impair(required(medium.taps[index], "a tap"), { ...fault });
    });
    if (fault.fault === "unplug" && device) heals.push(this.#node(fault.node).unplug());
    return () => {
      for (const heal of heals) heal();
    };
  }

  /** Drops, flips and delays that are still waiting for a frame go too. */
  #heal(node: string | undefined, medium: string | undefined): void {
    const covers = (onNode: unknown, onMedium: unknown) =>
      (!node && !medium) || (node !== undefined && onNode === node) || (medium !== undefined && onMedium === medium);
    for (const lasting of this.#lasting) if (covers(lasting.fault.node, lasting.fault.medium)) this.#end(lasting);
    for (const [name, { taps }] of this.#media) {
      for (const tap of taps) if (covers(tap.node, name)) tap.pendingFaults = noPendingFaults();
    }
  }

  #node(node: string): EngineNode {
    return required(this.#nodes.get(node), `node ${node}`);
  }

  #medium(name: string): Medium {
    return required(this.#media.get(name), `medium ${name}`);
  }

  #tap(medium: string, node: string, port?: string) {
    const tap = this.#medium(medium).taps.find((tap) => tap.node === node && (!port || (tap.label ?? port) === port));
    return required(tap, `the tap of ${node}`);
  }
}
