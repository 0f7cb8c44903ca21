import { required } from "../../shared/kernel/assert.ts";
import { type EventQueue, RANK, type Timer } from "../../shared/kernel/event-queue.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { FaultEvent } from "../../shared/kernel/trace.ts";
import type { Heal, Medium } from "../../shared/media/medium.ts";
import { type Fault, writeFault } from "../../shared/scenario/faults.ts";
import type { ActiveFault } from "./checkpoint.ts";
import type { NodeSlot } from "./node-slot.ts";

interface Lasting extends ActiveFault {
  readonly fault: JsonObject & { fault: string };
  readonly heal: Heal;
  readonly timer?: Timer;
}

/** Bounds what a repeating `flip` can pile up behind a sender that never sends. */
const MAX_WAITING_FLIPS = 1024;

/** Applies faults to media and to power, and ends them. Protocol code never learns of it. */
export class FaultBoard {
  readonly #queue: EventQueue;
  readonly #slots: ReadonlyMap<string, NodeSlot>;
  readonly #media: ReadonlyMap<string, Medium>;
  readonly #emit: (event: FaultEvent) => void;
  readonly #lasting = new Set<Lasting>();
  readonly #absences = new Map<string, Heal>();

  constructor(
    queue: EventQueue,
    slots: ReadonlyMap<string, NodeSlot>,
    media: ReadonlyMap<string, Medium>,
    emit: (event: FaultEvent) => void,
  ) {
    this.#queue = queue;
    this.#slots = slots;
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
    const slot = this.#slot(node);
    if (slot.absent === absent) return;
    slot.absent = absent;
    this.announce({ fault: "power-off", node, cause: "process-lost" }, absent ? "start" : "end");
    if (absent) {
      this.#absences.set(node, slot.cutPower());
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
        return this.#slot(fault.node).cutPower();
      case "drift":
        return this.#slot(fault.node).drift(fault.ppm);
      case "disk-error":
        return this.#slot(fault.node).failDisk();
      case "noise":
        return this.#medium(fault.medium).noise(fault.bitErrorRate, fault.burstLength);
      case "jam":
        return this.#medium(fault.medium).jam();
      case "cut": {
        const { segment, position, after } = fault;
        const place = position === undefined ? undefined : { segment, position };
        return this.#medium(fault.medium).cut(after ? this.#tap(fault.medium, after).place.route.at(-1) : place);
      }
      case "drop":
        this.#tap(fault.medium, fault.from, fault.port).sabotage.drops += fault.count;
        return undefined;
      case "flip": {
        const { flips } = this.#tap(fault.medium, fault.from, fault.port).sabotage;
        if (flips.length < MAX_WAITING_FLIPS) flips.push(fault.bits);
        return undefined;
      }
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

  /** Drops and flips that are still waiting for a frame go too. */
  #heal(node: string | undefined, medium: string | undefined): void {
    const covers = (onNode: unknown, onMedium: unknown) =>
      (!node && !medium) || (node !== undefined && onNode === node) || (medium !== undefined && onMedium === medium);
    for (const lasting of this.#lasting) if (covers(lasting.fault.node, lasting.fault.medium)) this.#end(lasting);
    for (const [name, { taps }] of this.#media) {
      for (const tap of taps) if (covers(tap.node, name)) Object.assign(tap.sabotage, { drops: 0, flips: [] });
    }
  }

  #slot(node: string): NodeSlot {
    return required(this.#slots.get(node), `node ${node}`);
  }

  #medium(name: string): Medium {
    return required(this.#media.get(name), `medium ${name}`);
  }

  #tap(medium: string, node: string, port?: string) {
    const tap = this.#medium(medium).taps.find((tap) => tap.node === node && (!port || (tap.label ?? port) === port));
    return required(tap, `the tap of ${node}`);
  }
}
