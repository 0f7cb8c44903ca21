import type { Hardware } from "../faults/built-in.ts";
import { builtInKind } from "../faults/catalog.ts";
import { actsOnFrames, type Fault, type Kind } from "../faults/kind.ts";
import { delayOf } from "../faults/kinds/delay.ts";
import { readFault } from "../faults/read.ts";
import { reachOf } from "../faults/targets.ts";
import { required } from "../kernel/assert.ts";
import { guarded } from "../kernel/crash.ts";
import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { JsonObject } from "../kernel/json.ts";
import { Random } from "../kernel/random.ts";
import { formatClock } from "../kernel/time.ts";
import type { FaultEvent } from "../kernel/trace.ts";
import type { Heal } from "../media/impairments.ts";
import type { Interceptor, QueuedFrame } from "../media/interception.ts";
import type { Medium } from "../media/medium.ts";
import { wiringOf } from "../scenario/faults.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { Checkpoint } from "./checkpoint.ts";
import type { EngineNode } from "./engine-node.ts";
import { FaultInForce, type FaultOwner } from "./fault-in-force.ts";
import { FaultWarnings, foreseenWarning, warningOn } from "./fault-warnings.ts";
import { WaitingLine } from "./waiting-line.ts";

/** Repeating faults would otherwise queue up without end at a node that never sends. */
const MAX_WAITING = 1024;

export interface FaultSurroundings {
  readonly epoch: number;
  readonly queue: EventQueue;
  readonly nodes: ReadonlyMap<string, EngineNode>;
  readonly media: ReadonlyMap<string, Medium>;
  emit(event: FaultEvent): void;
}

const withoutCount = ({ written }: Fault) => JSON.stringify({ ...written, count: undefined });

/** Starts faults as they are declared, and ends them. Protocol code learns only of those that it is to act out. */
export class ActiveFaults {
  readonly #around: FaultSurroundings;
  readonly #owner: FaultOwner;
  readonly #inForce = new Set<FaultInForce>();
  readonly #lines = new Map<string, WaitingLine<FaultInForce>>();
  readonly #absences = new Map<string, Heal>();
  readonly #warnings = new FaultWarnings();
  #hasHadFaults: boolean;

  constructor(scenario: Scenario, around: FaultSurroundings) {
    const streams = new Map<string, Random>();
    this.#around = around;
    this.#hasHadFaults = around.epoch > 0;
    this.#owner = {
      wiring: wiringOf(scenario),
      queue: around.queue,
      random(kind) {
        const random = streams.get(kind) ?? new Random(scenario.seed, "fault", kind, around.epoch);
        streams.set(kind, random);
        return random;
      },
      startCaused: (fault, cause) => this.#begin(new FaultInForce(fault, this.#owner, cause)),
      met: (inForce) => {
        this.#warnings.met(inForce.fault);
        if (inForce.framesLeft !== undefined && --inForce.framesLeft === 0) this.#end(inForce);
      },
      warn: (fault, text) => this.#warnings.note(warningOn(fault, text)),
    };
  }

  get checkpoint(): Pick<Checkpoint, "faults" | "absent" | "warnings"> {
    const inForce = [...this.#inForce];
    const warnings = this.#warnings.settled(new Set(inForce.map(({ fault }) => fault)));
    return {
      faults: inForce.map(({ fault, endsAtNs, framesLeft, parent }) => {
        const unmet = this.#warnings.unmet(fault);
        return {
          fault: fault.written,
          endsAtNs,
          ...(framesLeft !== undefined && { framesLeft }),
          ...(parent && { causedBy: parent.fault.fault }),
          ...(unmet !== undefined && { unmet }),
        };
      }),
      absent: [...this.#absences.keys()],
      ...(warnings.length > 0 && { warnings }),
    };
  }

  start(fault: Fault): void {
    const foreseen = this.#foresee(fault);
    if (foreseen) this.#warnings.note(foreseen);
    else if (actsOnFrames(fault.kind) || fault.kind.span === "taken") {
      const text = `the ${fault.fault} at ${formatClock(this.#around.queue.now)} met no frame, so it had no effect`;
      this.#warnings.expectFrame(fault, warningOn(fault, text));
    }
    this.#begin(new FaultInForce(fault, this.#owner));
  }

  /**
   * Restores the faults of a checkpoint. Those that another fault caused are left out, since it starts afresh and
   * causes them again.
   */
  resume({ faults, absent, warnings = [] }: Checkpoint): void {
    for (const warning of warnings) this.#warnings.note(warning);
    for (const { fault: written, endsAtNs, framesLeft, unmet } of faults.filter(({ causedBy }) => !causedBy)) {
      const read = readFault(written, this.#owner.wiring, []);
      // The checks of the new epoch count the frames from this announcement.
      const isRecounted = framesLeft !== undefined && framesLeft !== (read.values.count ?? 1);
      const fault = isRecounted ? { ...read, written: { ...read.written, count: framesLeft } } : read;
      if (unmet !== undefined) this.#warnings.expectFrame(fault, unmet);
      this.#begin(Object.assign(new FaultInForce(fault, this.#owner), { endsAtNs, framesLeft }));
    }
    for (const node of absent) this.setAbsent(node, true);
  }

  /** The death of a node's process is a power cut that only its return ends. */
  setAbsent(node: string, absent: boolean): void {
    const target = this.#node(node);
    if (target.absent === absent) return;
    target.absent = absent;
    this.#announce({ fault: "power-off", node, cause: "process-lost" }, absent ? "start" : "end");
    if (absent) {
      this.#absences.set(node, target.cutPower());
    } else {
      this.#absences.get(node)?.();
      this.#absences.delete(node);
    }
  }

  #announce(fields: JsonObject & { fault: string }, phase: FaultEvent["phase"]): void {
    this.#around.emit({ t: this.#around.queue.now, type: "fault", ...fields, phase });
  }

  #foresee(fault: Fault): string | undefined {
    const { wiring, queue } = this.#owner;
    return guarded(`fault ${fault.fault}`, queue.now, wiring.module, () => foreseenWarning(fault, wiring));
  }

  #begin(inForce: FaultInForce): void {
    const { fault, undo, endsAtNs, parent } = inForce;
    const { kind, values, written } = fault;
    const hardware = this.#hardwareFor(fault);
    this.#announce(written, "start");
    this.#hasHadFaults = true;
    for (const heal of kind.apply?.(values, hardware) ?? []) undo.add(heal);
    this.#inForce.add(inForce);
    if (endsAtNs !== undefined) {
      const timer = this.#around.queue.at(endsAtNs, RANK.faultEnd, () => this.#end(inForce));
      undo.add(() => timer.cancel());
    }
    inForce.start();
    if (kind.span === "instant") this.#end(inForce);
    else if (kind.span === "waits") this.#wait(inForce, hardware.taps);
    else if (kind.span === "taken") this.#offer(inForce);
    else if (actsOnFrames(kind)) {
      const { queued, began, ended } = inForce;
      for (const at of hardware.taps) undo.add(this.#intercept(kind, at, { queued, began, ended }));
    }
    if (!parent || !this.#inForce.has(inForce)) return;
    const endWithParent = () => this.#end(inForce);
    parent.undo.add(endWithParent);
    undo.add(() => parent.undo.delete(endWithParent));
  }

  /**
   * A frame that a user's fault holds back may leave after that fault has ended. The checks look for a `delay` fault to
   * explain a late frame, so one is put in the trace.
   */
  #intercept(kind: Kind, { medium, tap }: Hardware["taps"][number], hooks: Interceptor): Heal {
    if (builtInKind(kind.name)) return medium.impairments.intercept(tap, hooks);
    const announcing = (frame: QueuedFrame): QueuedFrame => ({
      ...frame,
      delay: (byNs) => {
        if (byNs > 0) this.#announce(delayOf(medium.name, tap, byNs), "start");
        frame.delay(byNs);
      },
    });
    return medium.impairments.intercept(tap, { ...hooks, queued: (frame) => hooks.queued?.(announcing(frame)) });
  }

  #wait(inForce: FaultInForce, taps: Hardware["taps"]): void {
    const { fault, parent, framesLeft = 0 } = inForce;
    for (const { medium, tap } of taps) {
      const key = `${fault.fault} ${medium.name} ${tap.index}`;
      const line =
        this.#lines.get(key) ?? new WaitingLine((hooks) => this.#intercept(fault.kind, { medium, tap }, hooks));
      this.#lines.set(key, line);
      const last = line.members.at(-1);
      // A fault that repeats the last in the line adds to its count, unless the trace must show an end for each.
      if (last && !fault.kind.hasEnd && last.parent === parent && withoutCount(last.fault) === withoutCount(fault)) {
        last.framesLeft = (last.framesLeft ?? 0) + framesLeft;
      } else if (line.members.length < MAX_WAITING) {
        inForce.undo.add(line.join(inForce));
        continue;
      } else {
        this.#warnOfFullLine(fault);
      }
      this.#warnings.met(fault);
      this.#end(inForce);
      return;
    }
  }

  #offer(inForce: FaultInForce): void {
    const { fault, undo } = inForce;
    const node = this.#node(required(fault.values.node, "the fault's node"));
    if (node.offered < MAX_WAITING) {
      undo.add(node.offer(fault.written, () => this.#owner.met(inForce)));
      return;
    }
    this.#warnOfFullLine(fault);
    this.#warnings.met(fault);
    this.#end(inForce);
  }

  #warnOfFullLine(fault: Fault): void {
    this.#owner.warn(fault, `a ${fault.fault} had no effect, since ${MAX_WAITING} were already waiting`);
  }

  #end(inForce: FaultInForce): void {
    const { kind, written } = inForce.fault;
    this.#inForce.delete(inForce);
    if (kind.hasEnd) this.#announce(written, "end");
    for (const undo of inForce.undo) undo();
  }

  #heal(node: string | undefined, medium: string | undefined): number {
    const covers = ({ fault: { values } }: FaultInForce) =>
      (!node && !medium) || (node && node === (values.node ?? values.from)) || (medium && medium === values.medium);
    const before = this.#inForce.size;
    for (const inForce of this.#inForce) if (covers(inForce)) this.#end(inForce);
    return before - this.#inForce.size;
  }

  #hardwareFor(fault: Fault): Hardware {
    const { taps, hasDevice } = reachOf(fault, this.#owner.wiring);
    const medium = (name: string) => required(this.#around.media.get(name), `medium ${name}`);
    return {
      taps: taps.map((at) => ({ medium: medium(at.medium), tap: required(medium(at.medium).taps[at.index], "a tap") })),
      hasDevice,
      hasHadFaults: this.#hasHadFaults,
      node: (name) => this.#node(name),
      medium,
      tap(name, node, port) {
        const tap = medium(name).taps.find((each) => each.node === node && (!port || (each.label ?? port) === port));
        return required(tap, `the tap of ${node}`);
      },
      heal: (node, name) => this.#heal(node, name),
      warn: (text) => this.#owner.warn(fault, text),
    };
  }

  #node(node: string): EngineNode {
    return required(this.#around.nodes.get(node), `node ${node}`);
  }
}
