/**
 * Descriptors as bytes in code memory: the task descriptor of section 7.1 and release 2's data
 * descriptor. Each is 11 bytes, words high byte first, and ends with its own address less the next
 * one's. The firmware follows the chain from the start of the code site, or else from FFF0.
 */

import { assert } from "../../kernel/assert.ts";
import { takeInteger } from "../../kernel/boundary.ts";
import { FREE_BYTES } from "../buffer-pool.ts";
import type { Memory } from "../hardware/memory.ts";
import { DEFAULT_MESSAGE_LENGTH, HEADER_BYTES } from "../message.ts";
import { type Admitted, admit } from "./admission.ts";
import { INTERRUPT, PRIVATE_FUNCTION, type TaskDefinition, type TaskDescriptor } from "./task.ts";

interface Configuration {
  clockUnitUs: number;
  bufferBytes: number;
  /** On-chip RAM for the user's data, which is lost to buffers, as the tasks' stacks are. */
  userBytes: number;
  readonly tasks: TaskDescriptor[];
  /** The status of the task that ended initialisation, if one did. */
  refusal?: number;
}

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

export const descriptorAddress = (memory: Memory, index: number) => memory.tableStart + SPACING * (index + 1);

/** Where a task's code would begin. */
export const entryAddress = (memory: Memory, index: number) => descriptorAddress(memory, index) + DESCRIPTOR_BYTES;

/** Throws if a descriptor could not hold what a task asks for. */
export function checkDefinitions(tasks: readonly TaskDefinition[]): void {
  assert(tasks.length <= MAX_DEFINITIONS, `a board holds at most ${MAX_DEFINITIONS} task descriptors`);
  for (const task of tasks) {
    const within = (field: string, value: number, min: number, max: number) =>
      takeInteger(value, `task ${task.name}: ${field}`, min, max);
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

/**
 * Writes the descriptors of a board's TypeScript tasks and its message length. A board with no tasks and the default
 * length gets none.
 */
export function writeDescriptors(memory: Memory, messageLength: number, tasks: readonly TaskDefinition[]): void {
  if (tasks.length === 0 && messageLength === DEFAULT_MESSAGE_LENGTH) return;
  const linkFrom = (index: number) => {
    const next = tasks.findIndex((task, at) => at > index && task.initial !== false);
    return word(next < 0 ? 0 : SPACING * (index - next));
  };
  memory.program(memory.tableStart, [...word(PATTERN), ...word(0), ...word(0), 0, messageLength, 0, ...linkFrom(-1)]);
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

/**
 * Follows the chain as far as the first task that cannot be created beside the `resident` one and those before it.
 * That is how a chain ends which wraps round a small ROM: it meets a function id again (sections 7.1 and 7.3.1).
 */
export function readConfiguration(memory: Memory, resident: TaskDescriptor): Configuration {
  const found: Configuration = { clockUnitUs: 1000, bufferBytes: DEFAULT_MESSAGE_LENGTH, userBytes: 0, tasks: [] };
  const existing: Admitted[] = [{ descriptor: resident, registerBank: resident.registerBank ?? 0 }];
  const dataCells = new Set<number>();
  const siteStart = readWord(memory, memory.codeStart) === PATTERN ? memory.codeStart : RELEASE_1_START;
  const inRom = memory.tableStart === memory.codeStart ? [] : chainFrom(memory, memory.tableStart);
  for (const at of [...inRom, ...chainFrom(memory, siteStart)]) {
    const task = readTaskDescriptor(memory, at);
    if (task) {
      const admitted = admit(existing, task);
      if (typeof admitted === "number") return { ...found, refusal: admitted };
      existing.push(admitted);
      found.tasks.push(task);
    } else if (readWord(memory, at + 2) !== 0) {
      break;
    } else if (!dataCells.has(memory.cellOfCode(at))) {
      // A mirror of a data descriptor must not reserve its bytes a second time.
      dataCells.add(memory.cellOfCode(at));
      readData(memory, at, found);
    }
  }
  return found;
}

function chainFrom(memory: Memory, start: number): Set<number> {
  const chain = new Set<number>();
  for (let at = start; readWord(memory, at) === PATTERN && !chain.has(at); ) {
    chain.add(at);
    at = (at - readWord(memory, at + 9)) & 0xffff;
  }
  return chain;
}

/** A zero leaves a value as it was. The clock's priority, at offset 6, has no effect here. */
function readData(memory: Memory, at: number, into: Configuration): void {
  const bufferBytes = memory.readCode(at + 7);
  into.clockUnitUs = -readWord(memory, at + 4) & 0xffff || into.clockUnitUs;
  if (bufferBytes >= HEADER_BYTES) into.bufferBytes = bufferBytes;
  into.userBytes += memory.readCode(at + 8);
}
