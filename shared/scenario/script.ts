import * as z from "zod";
import type { Fault } from "../faults/kind.ts";
import { duration, flag, integer, moment, name, text } from "../fields/fields.ts";
import { mappingAt, parseField, takeField, writeFields } from "../fields/parse.ts";
import { type FieldPath, FieldProblem, findNamed, matchName, within } from "../fields/problem.ts";
import { required } from "../kernel/assert.ts";
import type { Json, JsonObject } from "../kernel/json.ts";
import { MICROSECOND, type Ns } from "../kernel/time.ts";
import { type FaultTargets, parseFault } from "./faults.ts";

export const expectation = z.object({
  ok: flag().optional().describe("Whether the command succeeds; by default it must, unless an error is expected"),
  value: z.custom<Json>().optional().describe("Fields that the result must have"),
  error: text().optional().describe("Words that the error must contain"),
  within: duration().optional().describe("How soon the result must come"),
});

export type Expectation = z.output<typeof expectation>;

export const commandFields = z.object({
  node: name().describe("The node"),
  do: text().describe("One of its commands"),
  args: z.unknown().optional().describe("The command's arguments"),
  expect: expectation.optional().describe("What the result must be"),
});

export interface Command {
  readonly node: string;
  readonly do: string;
  /** In their written form, defaults included. */
  readonly args: JsonObject;
  readonly expect?: Expectation;
}

export type Action = Command | Fault;

export const timingFields = z.object({
  at: moment().default(0).describe("When, or when first"),
  every: duration(MICROSECOND).optional().describe("Repeat at this interval"),
  times: integer(1, 1e9).optional().describe("Stop repeating after this many in all"),
  until: moment().optional().describe("Stop repeating after this time"),
});

export interface ScriptEntry extends z.output<typeof timingFields> {
  readonly action: Action;
}

export type ActionTargets = FaultTargets;

/** A node's command, by names in any letter case. */
export function findCommand(given: Pick<Command, "node" | "do">, { nodes }: ActionTargets, path: FieldPath) {
  const node = findNamed(given.node, nodes, "node", [...path, "node"]);
  const { type } = node;
  const command = matchName(given.do, Object.keys(type.commands), `command of ${given.node}`, [...path, "do"]);
  return { node, command, args: required(type.commands[command], "a command").args };
}

export function parseCommand(written: unknown, targets: ActionTargets, path: FieldPath): Command {
  const fields = parseField(commandFields, written, path);
  const { node, command, args } = findCommand(fields, targets, path);
  const values = parseField(args, fields.args ?? {}, [...path, "args"]);
  within([...path, "args"], () => node.type.validateCommand?.(command, values, node.settings));
  return {
    node: fields.node,
    do: command,
    args: writeFields(args, values),
    ...(fields.expect && { expect: fields.expect }),
  };
}

export function parseAction(written: unknown, targets: ActionTargets, path: FieldPath): Action {
  const fields = mappingAt(written, path);
  const isFault = takeField(fields, "fault")[0] !== undefined;
  const isCommand = takeField(fields, "do")[0] !== undefined;
  if (isFault && isCommand) throw new FieldProblem(path, `has both "do" and "fault"; make it two entries`);
  if (isFault) return parseFault(fields, targets, path);
  if (isCommand) return parseCommand(fields, targets, path);
  throw new FieldProblem(path, `needs "do" for a command or "fault" for a fault`);
}

export function writeAction(action: Action): JsonObject {
  return "fault" in action ? action.written : writeFields(commandFields, action);
}

export function parseEntry(written: unknown, targets: ActionTargets, path: FieldPath): ScriptEntry {
  let rest = mappingAt(written, path);
  const given: Record<string, unknown> = {};
  for (const field of Object.keys(timingFields.shape)) [given[field], rest] = takeField(rest, field);
  const timing = parseField(timingFields, given, path);
  const action = parseAction(rest, targets, path);
  if (given.at === undefined && timing.every === undefined) {
    throw new FieldProblem([...path, "at"], "is missing; say when, like at: 2s");
  }
  for (const field of ["times", "until"] as const) {
    if (timing[field] !== undefined && !timing.every)
      throw new FieldProblem([...path, field], `needs "every" beside it`);
  }
  if (timing.until !== undefined && timing.until < timing.at)
    throw new FieldProblem([...path, "until"], `is before "at"`);
  return { ...timing, action };
}

export function writeEntry({ action, ...timing }: ScriptEntry): JsonObject {
  return { ...writeFields(timingFields, timing), ...writeAction(action) };
}

/** For one node: the time of the script's first command to it from some time on, or Infinity. */
export function commandTimes(script: readonly ScriptEntry[], node: string): (fromNs: Ns) => Ns {
  const own = script.filter(({ action }) => "do" in action && action.node === node);
  const nextOf = ({ at, every, times = Infinity, until = Infinity }: ScriptEntry, fromNs: Ns) => {
    if (at >= fromNs) return at;
    const occurrence = every ? Math.ceil((fromNs - at) / every) : Infinity;
    const t = at + occurrence * (every ?? 1);
    return occurrence < times && t <= until ? t : Infinity;
  };
  // Cached, since a guest asks at every turn and the answer seldom changes.
  let known = { fromNs: Infinity, nextNs: Infinity };
  return (fromNs) => {
    if (fromNs < known.fromNs || fromNs > known.nextNs) {
      known = { fromNs, nextNs: own.reduce((first, entry) => Math.min(first, nextOf(entry, fromNs)), Infinity) };
    }
    return known.nextNs;
  };
}
