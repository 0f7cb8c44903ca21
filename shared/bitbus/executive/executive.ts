/**
 * The iRMX 51 scheduler (section 5.3.1). The first ready task of the highest priority runs until it
 * sleeps or a higher one becomes ready. A pre-empted task keeps its place; one that wakes goes behind
 * its equals, which is the round robin. There is no time slicing.
 *
 * While a task runs, the interrupts of its equals and those below it are masked (section 5.3.1.3), so each
 * request waits in its own flag. One that is taken for a task which awaits none replaces the last (section 6.2.10.2).
 *
 * Each system call takes a fixed time, TypeScript none, and 8051 code its machine cycles. The processor may
 * make calls a little ahead of the node's clock before it has to wait for it, so that serving an order needs
 * no wake-up while a task that spins still lets time pass.
 */
import type { Timer } from "../../kernel/event-queue.ts";
import type { JsonObject } from "../../kernel/json.ts";
import { remove } from "../../kernel/lists.ts";
import type { NodeEnv } from "../../kernel/node.ts";
import { MICROSECOND, type Ns } from "../../kernel/time.ts";
import type { BufferPool } from "../buffer-pool.ts";
import { type Message, STATUS } from "../message.ts";
import type { FirmwareOptions } from "../settings.ts";
import { type Admitted, admit, MAX_TASKS } from "./admission.ts";
import { InterruptRequests, sourcesIn, withBits } from "./interrupt-requests.ts";
import { SystemClock } from "./system-clock.ts";
import type { TaskDescriptor } from "./task.ts";
import { EVENT, INTERRUPT, WAIT_FOREVER, type Wakening } from "./task.ts";
import { TaskFaults } from "./task-faults.ts";

const RUN_AHEAD_NS = 500 * MICROSECOND;

/** Local messages need no buffer, so the pool does not bound a task's queue. */
const MAX_QUEUED_MESSAGES = 64;

/** 8051 instructions that have been run ahead of the node's clock. */
export interface Slice {
  readonly endNs: Ns;
  /** Undoes the instructions that begin from this time on. */
  cutAt(nowNs: Ns): void;
  /** The clock has reached its end. */
  finish(): void;
}

/** Yields each slice, and nothing at each system call. */
// biome-ignore lint/suspicious/noConfusingVoidType: it takes in `Calls`, which yields void
export type TaskCode = Generator<Slice | void, void, void>;

export interface NativeCode {
  readonly view: JsonObject;
  /** It has begun, and is in no system call. */
  readonly isBetweenCalls: boolean;
  onDeleted(): void;
}

export interface MessageStore {
  /** Writes a message into memory. Gives nothing if 8051 code is to read it and there is no room for it. */
  place(message: Message, isForNativeTask: boolean): Message | undefined;
}

export interface Task extends Admitted {
  readonly id: number;
  /** The buffer that a task created at run time has for a stack. */
  readonly stack: number;
  readonly messages: Message[];
  readonly faults: TaskFaults;
  code?: TaskCode;
  native?: NativeCode;
  /** While asleep, the events that would wake it. */
  awaited?: number;
  alarm?: Timer;
  /** The last interrupt that was taken for the task. It stays here until a wait returns it. */
  interrupt?: number;
  interval?: { readonly ticks: number; nextTick: number };
}

export class Executive {
  readonly clock: SystemClock;
  readonly requests: InterruptRequests;
  messageStore?: MessageStore;
  /** The task that has turned off all interrupts, and so keeps the processor. */
  exclusive?: Task;
  readonly #env: NodeEnv<unknown, FirmwareOptions>;
  readonly #pool: BufferPool;
  readonly #tasks = new Array<Task | undefined>(MAX_TASKS).fill(undefined);
  /** The ready tasks, in the order in which they will run. */
  readonly #ready: Task[] = [];
  #slice: Slice | undefined;
  #busyUntilNs: Ns = 0;
  #catchingUp: Timer | undefined;
  #dispatching = false;

  constructor(env: NodeEnv<unknown, FirmwareOptions>, pool: BufferPool, clockUnitUs: number, lowPins: number) {
    this.requests = new InterruptRequests(lowPins);
    this.#env = env;
    this.#pool = pool;
    this.clock = new SystemClock(env, clockUnitUs);
  }

  get functionIds(): Uint8Array {
    return Uint8Array.from(this.#tasks, (task) => task?.descriptor.functionId ?? 0);
  }

  get view(): JsonObject[] {
    return this.#existing.map(({ id, descriptor: { functionId, priority }, registerBank, awaited, native }) => {
      const awake = id === this.#next?.id ? "running" : "ready";
      const state = awaited === undefined ? awake : "asleep";
      return { id, functionId, priority, registerBank, state, ...native?.view };
    });
  }

  /** When the processor will have done what it has been given. */
  get freeAtNs(): Ns {
    return this.#busyUntilNs;
  }

  /** Gives the task's id or an error status. The task first runs at the next `dispatch`. */
  create(descriptor: TaskDescriptor, code: (task: Task) => TaskCode, needsStack: boolean): number {
    const admitted = admit(this.#existing, descriptor);
    if (typeof admitted === "number") return admitted;
    if (needsStack && this.#pool.free === 0) return STATUS.E_BUFFERS;
    const id = this.#tasks.indexOf(undefined);
    const faults = new TaskFaults(id, (what, details) => this.#env.note(what, details));
    const task: Task = { id, ...admitted, stack: needsStack ? this.#pool.take() : 0, messages: [], faults };
    this.#assignInterrupts(task);
    task.code = code(task);
    this.#tasks[id] = task;
    this.#makeReady(task);
    return id;
  }

  /** Gives the messages that the task had not yet taken, or `undefined` if there is no such task. */
  delete(id: number): Message[] | undefined {
    const task = this.#tasks[id];
    if (!task) return undefined;
    this.#tasks[id] = undefined;
    task.alarm?.cancel();
    remove(this.#ready, task);
    // Section 6.2.4.3. The serial interrupt stays on, since the link needs it.
    this.requests.switchedOff |= this.#unowned(task.descriptor.interrupts) & ~(1 << INTERRUPT.serial);
    task.native?.onDeleted();
    this.#pool.release(task.stack);
    return task.messages;
  }

  stop(): void {
    this.settle();
    for (const task of this.#existing) task.alarm?.cancel();
    this.#catchingUp?.cancel();
    this.#tasks.fill(undefined);
    this.#ready.length = 0;
  }

  /** Queues a message for a task, and gives a status. */
  post(id: number, message: Message): number {
    const task = this.#tasks[id];
    if (!task) return STATUS.E_EXIST;
    if (task.messages.length >= MAX_QUEUED_MESSAGES) return STATUS.E_BUFFERS;
    this.settle();
    const placed = this.messageStore ? this.messageStore.place(message, task.native !== undefined) : message;
    if (!placed) return STATUS.E_BUFFERS;
    task.messages.push(placed);
    this.#signal(task, EVENT.message);
    return STATUS.E_OK;
  }

  /** Raises a request, which waits in its flag while it is disabled or masked. */
  interrupt(source: number): void {
    this.#changeRequests((requests) => requests.latch(1 << source));
  }

  setLowPins(pins: number): void {
    this.#changeRequests((requests) => {
      requests.lowPins = pins;
    });
  }

  setEdgeTriggered(source: number, isEdge: boolean): void {
    this.#changeRequests((requests) => {
      requests.edgeTriggered = withBits(requests.edgeTriggered, 1 << source, isEdge);
    });
  }

  /**
   * `by` says whether a system call or a write to the enable bit does it. Only setting the bit undoes both kinds of
   * disabling.
   */
  setInterruptEnabled(source: number, enabled: boolean, by: "call" | "bit"): void {
    const bit = 1 << source;
    this.#changeRequests((requests) => {
      if (by === "call") requests.disabledByCall = withBits(requests.disabledByCall, bit, !enabled);
      else if (enabled) requests.enable(bit);
      else requests.switchedOff |= bit;
    });
    if (source === INTERRUPT.clock) this.clock.adjust(this.clock.unitUs, !(this.requests.disabled & bit));
  }

  ownerOf(source: number): Task | undefined {
    return this.#tasks.find((task) => task && task.descriptor.interrupts & (1 << source));
  }

  /** Puts a task to sleep, unless one of the events has already happened or the time-out is 0. */
  sleep(task: Task, events: number, timeoutTicks: number): void {
    if (events & EVENT.interrupt) this.#takeOwnInterrupt(task);
    if (timeoutTicks === 0 || this.#happened(task) & events) return;
    task.awaited = events;
    remove(this.#ready, task);
    const dueTick = Math.min(
      timeoutTicks === WAIT_FOREVER ? Infinity : this.clock.tick + timeoutTicks,
      (events & EVENT.interval ? task.interval?.nextTick : undefined) ?? Infinity,
    );
    if (dueTick < Infinity) task.alarm = this.clock.at(dueTick, () => this.#wake(task));
  }

  /** Consumes one of each of the events that have happened. */
  collect(task: Task, events: number): Wakening {
    if (events & EVENT.interrupt) this.#takeOwnInterrupt(task);
    let status = this.#happened(task) & events;
    if (status & EVENT.interrupt) {
      status |= (task.interrupt ?? 0) << 4;
      task.interrupt = undefined;
    }
    if (status & EVENT.interval && task.interval) {
      const { ticks, nextTick } = task.interval;
      task.interval.nextTick += ticks * (1 + Math.floor((this.clock.tick - nextTick) / ticks));
    }
    return { status, message: status & EVENT.message ? task.messages.shift() : undefined };
  }

  dispatch(): void {
    if (this.#dispatching || this.#catchingUp) return;
    this.#dispatching = true;
    const nowNs = this.#env.now();
    this.#busyUntilNs = Math.max(this.#busyUntilNs, nowNs);
    this.#takeUnmasked();
    while (this.#next && !this.#slice && this.#busyUntilNs - nowNs < RUN_AHEAD_NS) {
      this.#slice = this.#next.code?.next().value ?? undefined;
      this.#busyUntilNs = this.#slice?.endNs ?? this.#busyUntilNs + this.#env.options.systemCallTime;
      if (!this.#slice) this.#takeUnmasked();
    }
    this.#dispatching = false;
    if (this.#ready.length > 0) this.#catchUp();
  }

  /** Brings 8051 code that has run ahead back to the present. Call it before changing what such code could see. */
  settle(): void {
    const slice = this.#slice;
    slice?.cutAt(this.#env.now());
    if (!slice || slice.endNs === this.#busyUntilNs) return;
    this.#busyUntilNs = slice.endNs;
    this.#catchingUp?.cancel();
    this.#catchUp();
  }

  /** A new task begins with its interrupts enabled, and with no request from before its time (ours). */
  #assignInterrupts({ descriptor: { interrupts }, faults }: Task): void {
    const free = this.#unowned(interrupts);
    this.requests.clear(free);
    this.requests.enable(free);
    for (const source of sourcesIn(interrupts & ~free)) {
      const what = `asks for interrupt ${source}, which task ${this.ownerOf(source)?.id} has; only the lower id gets it`;
      faults.reportOfTask({ fault: "shared-interrupt", address: source, what });
    }
  }

  #unowned(sources: number): number {
    return this.#existing.reduce((left, { descriptor }) => left & ~descriptor.interrupts, sources);
  }

  #changeRequests(change: (requests: InterruptRequests) => void): void {
    this.settle();
    change(this.requests);
    this.#takeUnmasked();
  }

  /** Takes the pending requests in order. A task that one of them wakes may mask those that follow. */
  #takeUnmasked(): void {
    if (this.requests.pending === 0 || this.exclusive) return;
    for (const source of sourcesIn(this.requests.pending)) {
      const owner = this.ownerOf(source);
      const isMasked = !owner || owner.descriptor.priority <= (this.#next?.descriptor.priority ?? 0);
      // A task that an earlier source woke may have run already, and dealt with this one.
      if (isMasked || !(this.requests.pending & (1 << source))) continue;
      this.#take(owner, source);
      this.#signal(owner, EVENT.interrupt);
    }
  }

  /** A wait returns at once for an interrupt that is already pending, even one that is masked (section 6.2.10.3). */
  #takeOwnInterrupt(task: Task): void {
    if (task.interrupt !== undefined) return;
    const source = sourcesIn(this.requests.pending).find((pending) => this.ownerOf(pending) === task);
    if (source !== undefined) this.#take(task, source);
  }

  #take(task: Task, source: number): void {
    this.requests.clear(1 << source);
    task.interrupt = source;
  }

  #catchUp(): void {
    this.#catchingUp = this.#env.after(Math.max(0, this.#busyUntilNs - this.#env.now()), () => {
      this.#slice?.finish();
      this.#slice = undefined;
      this.#catchingUp = undefined;
      this.dispatch();
    });
  }

  get #next(): Task | undefined {
    return this.exclusive ?? this.#ready[0];
  }

  get #existing(): Task[] {
    return this.#tasks.filter((task) => task !== undefined);
  }

  #happened({ messages, interrupt, interval }: Task): number {
    return (
      (messages.length > 0 ? EVENT.message : 0) |
      (interrupt === undefined ? 0 : EVENT.interrupt) |
      (interval && interval.nextTick <= this.clock.tick ? EVENT.interval : 0)
    );
  }

  #signal(task: Task, event: number): void {
    if ((task.awaited ?? 0) & event) this.#wake(task);
  }

  #wake(task: Task): void {
    this.settle();
    task.alarm?.cancel();
    task.alarm = undefined;
    task.awaited = undefined;
    this.#makeReady(task);
    this.dispatch();
  }

  #makeReady(task: Task): void {
    const lower = this.#ready.findIndex((other) => other.descriptor.priority < task.descriptor.priority);
    if (lower < 0) this.#ready.push(task);
    else this.#ready.splice(lower, 0, task);
  }
}
