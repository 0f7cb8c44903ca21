/** What a task's author sees: the ten system calls of chapter 6, and the board's memory. */
import type { JsonObject } from "../../kernel/json.ts";
import type { Leds } from "../hardware/power-up-test.ts";
import type { Message } from "../message.ts";

/** Bits of an event vector and of a wait's status. */
export const EVENT = { message: 1, interrupt: 2, interval: 4 } as const;

export const WAIT_FOREVER = 0xff;

/** Interrupt numbers (section 6.2.5.1). */
export const INTERRUPT = { external0: 0, clock: 1, external1: 2, timer1: 3, serial: 4 } as const;

export const LAST_INTERRUPT = 0x0f;

/** The function id of a task that does not publish one. */
export const PRIVATE_FUNCTION = 0xff;

/** Code that makes system calls. Call it with `yield*`; the executive may run another task there. */
export type Calls<Result = void> = Generator<void, Result, void>;

/** What ended a `wait`. */
export interface Wakening {
  /** The `EVENT` bits, with an interrupt's number in the high four; 0 after a time-out. */
  readonly status: number;
  readonly message: Message | undefined;
}

/**
 * The board's three address spaces, a byte at a time. On-chip RAM is 00 to BF. External data is 0000 to 7FFF, with the
 * I/O page at FF00. Code is 1000 to FFFF, or 8000 to FEFF under memory option B.
 */
export interface TaskMemory {
  readInternal(address: number): number;
  writeInternal(address: number, byte: number): void;
  readExternal(address: number): number;
  writeExternal(address: number, byte: number): void;
  readCode(address: number): number;
  writeCode(address: number, byte: number): void;
}

/** A task's way to the executive and the board. The methods that give `Calls` are the system calls. */
export interface System {
  /** RQTASKID. */
  readonly taskId: number;
  /** RQCLOCKUNIT, as a positive number of microseconds. */
  clockUnitUs: number;
  /** RQSYSBUFSIZE: the longest message, header included. */
  readonly bufferBytes: number;
  readonly memory: TaskMemory;
  readonly leds: Leds;
  /** The address of the descriptor of the board's task of that name. */
  descriptorOf(name: string): number;
  /** IT0 or IT1: whether a low pin requests this external interrupt, as after a reset, or only its fall does. */
  setTrigger(interrupt: number, trigger: "level" | "edge"): void;
  /** Puts a fact in the trace. */
  note(what: string, details?: JsonObject): void;

  /** A buffer's address, or 0 if there is none. */
  allocate(): Calls<number>;
  deallocate(buffer: number): Calls;
  /** The new task's id, or a status from 80 up. */
  createTask(descriptorAddress: number): Calls<number>;
  deleteTask(taskId: number): Calls<number>;
  /** A request that comes meanwhile is held. Interrupt 1 is the system clock. */
  disableInterrupt(interrupt: number): Calls;
  enableInterrupt(interrupt: number): Calls;
  /** Eight bytes, by task id; 0 where there is no task. */
  getFunctionIds(): Calls<Uint8Array>;
  /** One that leaves the controller must be in a buffer, which is freed once it has gone. */
  sendMessage(message: Message): Calls;
  /** Signals `EVENT.interval` every so many ticks; 0 stops it. A tick is 1 ms until `clockUnitUs` is changed. */
  setInterval(ticks: number): Calls;
  /** Sleeps until one of the `EVENT`s. A message keeps its buffer until you reply in it or deallocate it. */
  wait(events: number, timeoutTicks?: number): Calls<Wakening>;
}

/** An initial task descriptor (section 7.1), with TypeScript in place of 8051 code. */
export interface TaskDefinition {
  readonly name: string;
  /** From 1 to 4, the highest. */
  readonly priority: number;
  /** From 2 to 255, the default. */
  readonly functionId?: number;
  /** From 0 to 3; by default any. */
  readonly registerBank?: number;
  /** Taken from the RAM that would otherwise be buffers. At least 4, the default. */
  readonly stackBytes?: number;
  /** The `INTERRUPT`s that it receives. If two tasks name the same one, the lower id gets it. */
  readonly interrupts?: readonly number[];
  /** False leaves it out of the chain that starts at power-up, for `createTask` to start. */
  readonly initial?: boolean;
  /** Starts afresh at each reset and power-on, so keep all state inside it. The task is deleted if it returns. */
  run(system: System): Calls;
}

/** A task as the executive reads it from code memory, whichever kind of code it runs. */
export interface TaskDescriptor {
  readonly entry: number;
  readonly stackBytes: number;
  readonly functionId: number;
  readonly registerBank: number | undefined;
  readonly priority: number;
  /** Bit `n` stands for interrupt `n`. */
  readonly interrupts: number;
}
