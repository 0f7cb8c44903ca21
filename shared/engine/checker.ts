import { assert, required } from "../kernel/assert.ts";
import { refusePromise } from "../kernel/boundary.ts";
import { crashOf, guarded } from "../kernel/crash.ts";
import type { Disks } from "../kernel/disk.ts";
import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { Ns } from "../kernel/time.ts";
import type { FrameMarks, TraceEvent, ViolationEvent } from "../kernel/trace.ts";
import { watchdog } from "../kernel/watched.ts";
import { type Assembler, NO_FRAMES, type WholeFrame } from "../network/assembly.ts";
import type { Check, CheckContext } from "../network/definition.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";
import { checksToRun } from "./check-plan.ts";

interface Running {
  readonly name: string;
  readonly reader: ReturnType<Check["start"]>;
}

interface CheckObserver {
  event(violation: ViolationEvent): void;
  assembled?(frame: WholeFrame): void;
  judged?(check: string): void;
  warn?(text: string): void;
}

/** Refuses a reader that has no handler. A check whose handler was misspelt would otherwise never fail. */
function asReader(reader: Running["reader"]): Running["reader"] {
  refusePromise(reader, "its start");
  if (reader?.event ?? reader?.frame ?? reader?.finish) return reader;
  throw new TypeError("its start must return an object with event(), frame() or finish()");
}

/** Runs a network's checks over one epoch's trace, and over the frames that its assembler makes of it. */
export class Checker {
  readonly #running: readonly Running[];
  readonly #queue: EventQueue;
  readonly #module: string | undefined;
  readonly #observer: CheckObserver;
  readonly #assembler: Assembler | undefined;
  /** Held until the check returns, so that an observer's failure is not taken for the check's. */
  readonly #reported: ViolationEvent[] = [];
  #closing: { readonly atNs: Ns; readonly timer: Timer } | undefined;

  constructor(scenario: Scenario, queue: EventQueue, disks: Disks, observer: CheckObserver) {
    const { network } = scenario;
    const { weaknesses } = network;
    const context = contextOf(scenario);
    this.#queue = queue;
    this.#module = scenario.module;
    this.#observer = observer;
    this.#assembler = this.#assembling(() => network.assembler?.(context, true));
    const contextFor = (name: string): CheckContext<Record<string, unknown>> => ({
      ...context,
      startNs: queue.now,
      now: () => queue.now,
      after: (delayNs, action) =>
        queue.at(queue.now + Math.round(delayNs), RANK.check, () => this.#guarded(name, action)),
      disk: (node) => required(disks.get(node), `the disk of ${node}`),
      judged: () => observer.judged?.(name),
      disturbed: () => this.#assembler?.disturbed ?? false,
      report: (message, weakness) => {
        assert(!weakness || weakness in weaknesses, `check ${name} names the undeclared weakness ${weakness}`);
        const known = weakness !== undefined;
        const violation = { t: queue.now, type: "violation", check: name, message: String(message), known } as const;
        this.#reported.push(known ? { ...violation, weakness } : violation);
      },
    });
    const start = (check: Pick<Check<Record<string, unknown>>, "name" | "start">, overrides?: object): Running => ({
      name: check.name,
      reader: this.#guarded(check.name, () => asReader(check.start({ ...contextFor(check.name), ...overrides }))),
    });
    const advising = { judged() {}, report: (message: string) => observer.warn?.(String(message)) };
    this.#running = [
      ...checksToRun(scenario).map((check) => start(check)),
      ...(network.advisories ?? []).map((advisory) => start(advisory, advising)),
    ];
  }

  event(event: TraceEvent, marks?: FrameMarks): void {
    const assembler = this.#assembler;
    this.#read(assembler ? this.#assembling(() => assembler.event(event, marks)) : NO_FRAMES, event, marks);
    this.#awaitSilence();
  }

  transmissionBegan(from: string): void {
    this.#assembler?.began(from, this.#queue.now);
    this.#awaitSilence();
  }

  finish(): void {
    this.#close();
    for (const { name, reader } of this.#running) this.#guarded(name, () => reader.finish?.());
  }

  #read(frames: readonly WholeFrame[], event?: TraceEvent, marks?: FrameMarks): void {
    for (const frame of frames) this.#observer.assembled?.(frame);
    for (const { name, reader } of this.#running) {
      watchdog?.enter(`check ${name}`);
      try {
        for (const frame of frames) refusePromise(reader.frame?.(frame), "frame");
        if (event) refusePromise(reader.event?.(event, marks), "event");
      } catch (cause) {
        throw crashOf(`check ${name}`, this.#queue.now, cause, this.#module);
      } finally {
        watchdog?.leave();
      }
    }
    if (this.#reported.length > 0) this.#emitReported();
  }

  #awaitSilence(): void {
    const atNs = this.#assembler?.dueNs ?? Infinity;
    if (atNs === (this.#closing?.atNs ?? Infinity)) return;
    this.#closing?.timer.cancel();
    this.#closing = undefined;
    if (atNs === Infinity) return;
    const timer = this.#queue.at(Math.max(atNs, this.#queue.now), RANK.check, () => this.#close());
    this.#closing = { atNs, timer };
  }

  #close(): void {
    this.#read(this.#assembling(() => this.#assembler?.close(this.#queue.now) ?? NO_FRAMES));
    this.#awaitSilence();
  }

  #assembling<T>(call: () => T): T {
    return guarded("the protocol", this.#queue.now, this.#module, call);
  }

  #guarded<T>(name: string, call: () => T): T {
    try {
      return guarded(`check ${name}`, this.#queue.now, this.#module, () => {
        const returned = call();
        refusePromise(returned, "it");
        return returned;
      });
    } finally {
      this.#emitReported();
    }
  }

  #emitReported(): void {
    for (const violation of this.#reported.splice(0)) this.#observer.event(violation);
  }
}
