/** What the author of a TASKMASTER task sees (section 4.2.1). The thesis gives no calls, so these are ours. */

import { assert } from "../../../../shared/kernel/assert.ts";
import { takeInteger } from "../../../../shared/kernel/boundary.ts";
import { hex } from "../../../../shared/kernel/bytes.ts";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import { MAX_PARAMETERS, readTaskNumber, STOCK_NAMES, type TaskNames } from "../packets/task.ts";

/** Code that lets time pass. Call it with `yield*`; the task may be stopped there. */
export type Waits<Result = void> = Generator<void, Result, void>;

/** A task's way to its NIU, for one run. A tick is 10 ms. */
export interface TaskContext {
  /** The address on the NIU's switch. */
  readonly address: number;
  /** The address of the node whose PC scheduled the task. */
  readonly scheduler: number;
  readonly parameters: readonly number[];
  /** The NIU's clock, which `set-clock` sets. */
  readonly ticks: number;
  /** 2 KB that the NIU's tasks share. A reset or a power cut clears it. */
  readonly memory: Uint8Array;
  /** The control ports are 0 to 3, of eight bits each. */
  readPort(port: number): number;
  writePort(port: number, value: number): void;
  /** Gives false if the NIU cannot take the message. Its delivery is not reported. */
  mail(to: number, text: string): boolean;
  /** Gives false if the device's queue is full. */
  output(device: "printer" | "serial", text: string): boolean;
  /** Puts a fact in the trace. */
  note(what: string, details?: JsonObject): void;

  wait(ticks: number): Waits;
  /** Gives false if the port's value has not passed the test within so many ticks. */
  waitForPort(port: number, test: (value: number) => boolean, ticks?: number): Waits<boolean>;
}

/** A member of an NIU's task library. */
export interface TaskDefinition {
  /** For `local` and `remote`. */
  readonly name: string;
  /** What stands for it in packets: from 0 to FF, and none that a stock task has. */
  readonly number: number;
  /** How many parameter bytes it takes, or the fewest and the most. By default none. */
  readonly parameters?: number | readonly [number, number];
  /** In ticks. The NIU's own limit holds as well. */
  readonly timeLimit?: number;
  /**
   * Text that it returns is its answer, and an `InputError` that it throws is its refusal; either is up to 700 ASCII
   * characters. A generator takes time, so it cannot be immediate. If it is aborted, timed out, cleared or reset, its
   * `finally` blocks run, and may not wait. A power cut runs none. Code between two waits takes no time.
   */
  run(niu: TaskContext): unknown;
}

/** The largest count that fits in the three parameter bytes of `wait` and `time-limit`. */
export const MAX_TICKS = 0xff_ffff;

export function parameterRange({ parameters = 0 }: TaskDefinition): readonly [number, number] {
  return Array.isArray(parameters) ? [parameters[0], parameters[1]] : [Number(parameters), Number(parameters)];
}

function checkDefinition(task: TaskDefinition): void {
  const { name, number, timeLimit = 1, run } = task;
  assert(
    /^[a-z][a-z\d-]{0,31}$/.test(name ?? "") && readTaskNumber(name) === undefined,
    `${JSON.stringify(name)} cannot name a task; use up to 32 small letters, digits and "-" that do not read as a number`,
  );
  const [fewest, most] = parameterRange(task);
  takeInteger(number, `task ${name}: number`, 0, 0xff);
  takeInteger(fewest, `task ${name}: parameters`, 0, MAX_PARAMETERS);
  takeInteger(most, `task ${name}: parameters`, fewest, MAX_PARAMETERS);
  takeInteger(timeLimit, `task ${name}: timeLimit`, 1, MAX_TICKS);
  assert(typeof run === "function", `task ${name} has no run function`);
}

/** Every PC lists every task, so a name and a number go together throughout the network. Their code may differ. */
export function namesOfTasks(libraries: readonly (readonly TaskDefinition[])[]): TaskNames {
  const names = new Map(STOCK_NAMES);
  for (const tasks of libraries) {
    for (const [index, task] of tasks.entries()) {
      checkDefinition(task);
      const { name, number } = task;
      assert(tasks.findIndex((other) => other.name === name) === index, `task ${name} is on one NIU twice`);
      for (const [otherNumber, otherName] of names) {
        const isSame = otherNumber === number && otherName === name && !STOCK_NAMES.has(number);
        assert(isSame || otherNumber !== number, `task ${name}: ${hex(number)} is already the number of ${otherName}`);
        assert(isSame || otherName !== name, `task ${name}: that is already the name of task ${hex(otherNumber)}`);
      }
      names.set(number, name);
    }
  }
  return names;
}
