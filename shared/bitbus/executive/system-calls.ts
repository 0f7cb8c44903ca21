import { assert } from "../../kernel/assert.ts";
import { takeInteger } from "../../kernel/boundary.ts";
import type { JsonObject } from "../../kernel/json.ts";
import { EXTERNAL_INTERRUPTS, noPinFor } from "../hardware/interrupt-pins.ts";
import type { Leds } from "../hardware/power-up-test.ts";
import { type Message, STATUS } from "../message.ts";
import type { Chip, ChipParts } from "../native/chip.ts";
import { NativeTask } from "../native/native-task.ts";
import { descriptorAddress, entryAddress, readTaskDescriptor } from "./descriptors.ts";
import type { Executive, Task, TaskCode } from "./executive.ts";
import {
  type Calls,
  INTERRUPT,
  LAST_INTERRUPT,
  type System,
  type TaskDefinition,
  type TaskDescriptor,
  WAIT_FOREVER,
  type Wakening,
} from "./task.ts";

/** Section 5.3.4. */
const MASTER_CLOCK_UNIT_US = 1000;

/** The parts of a running controller that system calls reach. */
export interface Firmware extends ChipParts {
  readonly tasks: readonly TaskDefinition[];
  /** Made when the first 8051 task needs it. */
  chip(): Chip;
  onTaskCreated(): void;
  fromTask(message: Message): void;
  refuse(message: Message, status: number): void;
  note(what: string, details?: JsonObject): void;
}

/**
 * Starts `run`, or the board's TypeScript task that the descriptor points at, or else the 8051 code there.
 * A task that is given no `stackStart` has a buffer for its stack.
 */
export function startTask(
  firmware: Firmware,
  descriptor: TaskDescriptor,
  { stackStart, run }: { stackStart?: number; run?: TaskDefinition["run"] },
): number {
  const { memory, tasks, executive, pool } = firmware;
  const cell = memory.cellOfCode(descriptor.entry);
  const definition = run ? { run } : tasks.find((_, index) => memory.cellOfCode(entryAddress(memory, index)) === cell);
  function code(task: Task): TaskCode {
    // RAC writes only what it is ordered to, so its writes to reserved memory are not reported.
    const ownMemory = run ? memory : firmware.reserved.watchedFor(task.registerBank, task.faults);
    const system = new SystemCalls(firmware, task, ownMemory);
    if (definition) return runToEnd(definition, system);
    const stack = { start: stackStart ?? task.stack, bytes: task.stack ? pool.bufferBytes : descriptor.stackBytes };
    const native = new NativeTask(firmware.chip(), system, task, stack);
    task.native = native;
    return native.run();
  }
  const result = executive.create(descriptor, code, stackStart === undefined);
  firmware.onTaskCreated();
  return result;
}

function* runToEnd(definition: Pick<TaskDefinition, "run">, system: System): Calls {
  yield* definition.run(system);
  yield* system.deleteTask(system.taskId);
}

/** Each call takes effect and then yields, which is where the executive may switch tasks. */
class SystemCalls implements System {
  readonly taskId: number;
  readonly bufferBytes: number;
  readonly memory: System["memory"];
  readonly leds: Leds;
  readonly #firmware: Firmware;
  readonly #executive: Executive;
  readonly #task: Task;

  constructor(firmware: Firmware, task: Task, memory: System["memory"]) {
    this.taskId = task.id;
    this.bufferBytes = firmware.pool.bufferBytes;
    this.memory = memory;
    this.leds = firmware.leds;
    this.#firmware = firmware;
    this.#executive = firmware.executive;
    this.#task = task;
  }

  get clockUnitUs(): number {
    return this.#executive.clock.unitUs;
  }

  set clockUnitUs(unitUs: number) {
    takeInteger(unitUs, "a task's clock unit", 1, 0xffff);
    this.#executive.clock.adjust(unitUs);
    const { isMaster, map } = this.#firmware.reserved.layout;
    if (!isMaster || unitUs === MASTER_CLOCK_UNIT_US) return;
    const what = `set the clock unit to ${unitUs} µs, and a master's link needs ${MASTER_CLOCK_UNIT_US}`;
    this.#task.faults.report({ fault: "firmware-ram", address: map.RQCLOCKUNIT, what });
  }

  setTrigger(interrupt: number, trigger: "level" | "edge"): void {
    if (!EXTERNAL_INTERRUPTS.includes(interrupt)) throw new Error(`a task set a trigger, but ${noPinFor(interrupt)}`);
    if (trigger !== "level" && trigger !== "edge")
      throw new Error(`a task gave ${trigger} as a trigger; use level or edge`);
    this.#executive.setEdgeTriggered(interrupt, trigger === "edge");
  }

  descriptorOf(name: string): number {
    const index = this.#firmware.tasks.findIndex((task) => task.name === name);
    assert(index >= 0, `the board has no task named ${name}`);
    return descriptorAddress(this.#firmware.memory, index);
  }

  note(what: string, details?: JsonObject): void {
    this.#firmware.note(what, details);
  }

  *allocate(): Calls<number> {
    const buffer = this.#firmware.pool.take();
    yield;
    return buffer;
  }

  *deallocate(buffer: number): Calls {
    this.#firmware.pool.release(buffer);
    yield;
  }

  *createTask(address: number): Calls<number> {
    const descriptor = readTaskDescriptor(this.#firmware.memory, address);
    const result = descriptor ? startTask(this.#firmware, descriptor, {}) : STATUS.E_EXIST;
    yield;
    return result;
  }

  *deleteTask(taskId: number): Calls<number> {
    const unread = this.#executive.delete(taskId);
    for (const message of unread ?? []) this.#firmware.refuse(message, STATUS.E_EXIST);
    yield;
    return unread ? STATUS.E_OK : STATUS.E_EXIST;
  }

  disableInterrupt(interrupt: number): Calls {
    return this.#setInterruptEnabled(interrupt, false);
  }

  enableInterrupt(interrupt: number): Calls {
    return this.#setInterruptEnabled(interrupt, true);
  }

  *getFunctionIds(): Calls<Uint8Array> {
    const { functionIds } = this.#executive;
    yield;
    return functionIds;
  }

  *sendMessage(message: Message): Calls {
    this.#firmware.fromTask(message);
    yield;
  }

  *setInterval(ticks: number): Calls {
    takeInteger(ticks, "a task's interval", 0, 0xff);
    this.#task.interval = ticks === 0 ? undefined : { ticks, nextTick: this.#executive.clock.tick + ticks };
    yield;
  }

  *wait(events: number, timeoutTicks = WAIT_FOREVER): Calls<Wakening> {
    takeInteger(timeoutTicks, "a task's time-out", 0, WAIT_FOREVER);
    this.#executive.sleep(this.#task, events, timeoutTicks);
    yield;
    return this.#executive.collect(this.#task, events);
  }

  *#setInterruptEnabled(interrupt: number, enabled: boolean): Calls {
    takeInteger(interrupt, "a task's interrupt", 0, LAST_INTERRUPT);
    if (interrupt === INTERRUPT.serial && !enabled) {
      const what = "disabled the serial interrupt, which the link needs";
      this.#task.faults.report({ fault: "firmware-register", address: interrupt, what });
    }
    this.#executive.setInterruptEnabled(interrupt, enabled, "call");
    yield;
  }
}
