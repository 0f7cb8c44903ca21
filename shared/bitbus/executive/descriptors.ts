/**
 * Descriptors as bytes in code memory: the task descriptor of section 7.1 and release 2's data
 * descriptor. Each is 11 bytes, words high byte first, and ends with its own address less the next
 * one's. The firmware follows the chain from the start of the code site, or else from FFF0.
 */
import { assert } from "../../kernel/assert.ts";
import { FREE_BYTES } from "../buffer-pool.ts";
import type { Memory } from "../hardware/memory.ts";
import { DEFAULT_MESSAGE_LENGTH, HEADER_BYTES } from "../message.ts";
import { INTERRUPT, PRIVATE_FUNCTION, type TaskDefinition } from "./task.ts";

export interface TaskDescriptor {
  readonly entry: number;
  readonly stackBytes: number;
  readonly functionId: number;
  readonly registerBank: number | undefined;
  readonly priority: number;
  /** Bit `n` stands for interrupt `n`. */
  readonly interrupts: number;
}

interface Configuration {
  clockUnitUs: number;
  bufferBytes: number;
  reservedBytes: number;
  readonly tasks: TaskDescriptor[];
}

export const MAX_TASKS = 8;
const PRIORITIES = 4;

const PATTERN = 0xaa55;
const RELEASE_1_START = 0xfff0;
const DESCRIPTOR_BYTES = 11;
const SPACING = 0x10;
const MAX_DEFINITIONS = 64;
const SPECIFIC_BANK = 0b0100;
const SMALLEST_STACK = 4;
const ASSIGNABLE = [INTERRUPT.external0, INTERRUPT.external1, INTERRUPT.timer1, INTERRUPT.serial];

const word = (value: number) => [(value >> 8) & 0xff, value & 0xff];
const readWord = (memory: Memory, at: number) => (memory.readCode(at) << 8) | memory.readCode(at + 1);

export const descriptorAddress = (memory: Memory, index: number) => memory.codeStart + SPACING * (index + 1);

/** Where a task's code would begin. */
export const entryAddress = (memory: Memory, index: number) => descriptorAddress(memory, index) + DESCRIPTOR_BYTES;

/** Throws if a descriptor could not hold what a task asks for. */
export function checkDefinitions(tasks: readonly TaskDefinition[]): void {
  assert(tasks.length <= MAX_DEFINITIONS, `a board holds at most ${MAX_DEFINITIONS} task descriptors`);
  for (const task of tasks) {
    const within = (field: string, value: number, min: number, max: number) =>
      assert(
        Number.isInteger(value) && value >= min && value <= max,
        `task ${task.name}: ${field} is ${value}; use ${min} to ${max}`,
      );
    within("priority", task.priority, 1, PRIORITIES);
    within("functionId", task.functionId ?? PRIVATE_FUNCTION, 2, PRIVATE_FUNCTION);
    within("registerBank", task.registerBank ?? 0, 0, 3);
    within("stackBytes", task.stackBytes ?? SMALLEST_STACK, SMALLEST_STACK, FREE_BYTES - DEFAULT_MESSAGE_LENGTH);
    assert(
      (task.interrupts ?? []).every((interrupt) => ASSIGNABLE.some((known) => known === interrupt)),
      `task ${task.name}: interrupts may be ${ASSIGNABLE.join(", ")}`,
    );
  }
}

/** Programs the code site. A board with no tasks and the default length keeps it blank. */
export function writeDescriptors(memory: Memory, messageLength: number, tasks: readonly TaskDefinition[]): void {
  if (tasks.length === 0 && messageLength === DEFAULT_MESSAGE_LENGTH) return;
  const linkFrom = (index: number) => {
    const next = tasks.findIndex((task, at) => at > index && task.initial !== false);
    return word(next < 0 ? 0 : SPACING * (index - next));
  };
  memory.program(memory.codeStart, [...word(PATTERN), ...word(0), ...word(0), 0, messageLength, 0, ...linkFrom(-1)]);
  for (const [index, task] of tasks.entries()) {
    const bank = task.registerBank === undefined ? 0 : SPECIFIC_BANK | task.registerBank;
    memory.program(descriptorAddress(memory, index), [
      ...word(PATTERN),
      ...word(-DESCRIPTOR_BYTES),
      task.stackBytes ?? SMALLEST_STACK,
      task.functionId ?? PRIVATE_FUNCTION,
      (bank << 4) | task.priority,
      ...word((task.interrupts ?? []).reduce((vector, interrupt) => vector | (1 << interrupt), 0)),
      ...linkFrom(index),
    ]);
  }
}

export function readTaskDescriptor(memory: Memory, at: number): TaskDescriptor | undefined {
  const offset = readWord(memory, at + 2);
  const bank = memory.readCode(at + 6) >> 4;
  const priority = memory.readCode(at + 6) & 0x0f;
  const functionId = memory.readCode(at + 5);
  if (readWord(memory, at) !== PATTERN || offset === 0) return undefined;
  if (priority < 1 || priority > PRIORITIES || functionId === 0) return undefined;
  return {
    entry: (at - offset) & 0xffff,
    stackBytes: memory.readCode(at + 4),
    functionId,
    registerBank: bank & SPECIFIC_BANK ? bank & 3 : undefined,
    priority,
    interrupts: readWord(memory, at + 7) & ~(1 << INTERRUPT.clock),
  };
}

export function readConfiguration(memory: Memory): Configuration {
  const found: Configuration = { clockUnitUs: 1000, bufferBytes: DEFAULT_MESSAGE_LENGTH, reservedBytes: 0, tasks: [] };
  const seen = new Set<number>();
  let at = readWord(memory, memory.codeStart) === PATTERN ? memory.codeStart : RELEASE_1_START;
  while (readWord(memory, at) === PATTERN && !seen.has(at)) {
    seen.add(at);
    const task = readTaskDescriptor(memory, at);
    if (task) found.tasks.push(task);
    else if (readWord(memory, at + 2) === 0) readData(memory, at, found);
    else break;
    at = (at - readWord(memory, at + 9)) & 0xffff;
  }
  return found;
}

/** A zero leaves a value as it was. The clock's priority, at offset 6, has no effect here. */
function readData(memory: Memory, at: number, into: Configuration): void {
  const bufferBytes = memory.readCode(at + 7);
  into.clockUnitUs = -readWord(memory, at + 4) & 0xffff || into.clockUnitUs;
  if (bufferBytes >= HEADER_BYTES) into.bufferBytes = bufferBytes;
  into.reservedBytes += memory.readCode(at + 8);
}
