/** What `inspect` gives, as people read it: in hex, like the listing beside it. */
import { hex } from "../kernel/bytes.ts";
import { spacedHex } from "../kernel/hex-dump.ts";
import { isRecord, type Json } from "../kernel/json.ts";

/** How many bytes are shown of a stack whose base is unknown, because its task has moved it. */
const MOVED_STACK_BYTES = 16;

export type TaskView = {
  readonly id: number;
  readonly functionId: number;
  readonly priority: number;
  readonly registerBank: number;
  readonly state: string;
  /** This field and those below it are present only for an 8051 task. */
  readonly registers?: Record<"pc" | "a" | "b" | "psw" | "sp" | "dptr", number> & { readonly r: readonly number[] };
  readonly stack?: { readonly start: number; readonly bytes: number };
  readonly next?: readonly string[];
  readonly calling?: string;
  readonly fault?: string;
};

export const stateOf = ({ state, calling }: TaskView) => (calling ? `${state} in ${calling}` : state);

/** Says where a task's stack is and, given the on-chip RAM, what is on it, from the bottom up. */
export function stackText({ registers, stack }: TaskView, ram?: Uint8Array): string {
  if (!registers || !stack) return "";
  const { sp } = registers;
  const place = `${hex(stack.start)} to ${hex(stack.start + stack.bytes - 1)}`;
  if (!ram) return place;
  if (sp === stack.start - 1) return `${place}, empty`;
  const from = sp < stack.start ? Math.max(0, sp + 1 - MOVED_STACK_BYTES) : stack.start;
  const bytes = spacedHex(ram.subarray(from, sp + 1));
  if (sp >= stack.start && sp < stack.start + stack.bytes) return `${place}: ${bytes}`;
  return `${place}, and SP is outside it; from ${hex(from)}: ${bytes}`;
}

export function taskLines(task: TaskView, ram?: Uint8Array): string[] {
  const { id, functionId, priority, registerBank, registers, next = [], fault } = task;
  const heading = `task ${id}: ${stateOf(task)}, function ${hex(functionId)}, priority ${priority}, bank ${registerBank}`;
  if (!registers) return [heading];
  const { pc, a, b, psw, sp, dptr, r } = registers;
  const details = [
    `PC ${hex(pc, 4)}  A ${hex(a)}  B ${hex(b)}  PSW ${hex(psw)}  SP ${hex(sp)}  DPTR ${hex(dptr, 4)}`,
    `R0 to R7: ${spacedHex(r)}`,
    `stack ${stackText(task, ram)}`,
    ...next,
    ...(fault ? [`fault: ${fault}`] : []),
  ];
  return [heading, ...details.map((line) => `  ${line}`)];
}

const pinsText = (pins: object) =>
  Object.entries(pins)
    .map(([port, byte]) => `${port} ${hex(byte)}`)
    .join("  ");

/** Gives `undefined` for a value that is not a board's, such as the result of a user's own `inspect` command. */
export function inspectionText(value: Json | undefined): string | undefined {
  if (!isRecord(value)) return undefined;
  const { tasks, pins, ...board } = value;
  if (!Array.isArray(tasks) || !("leds" in board && "buffers" in board)) return undefined;
  return [
    ...Object.entries(board).map(([name, item]) => `${name}: ${JSON.stringify(item)}`),
    ...(isRecord(pins) ? [`pins: ${pinsText(pins)}`] : []),
    ...(tasks as TaskView[]).flatMap((task) => taskLines(task)),
  ].join("\n");
}
