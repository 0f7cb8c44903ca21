import * as z from "zod";
import { describeFields, type FieldDescription } from "../fields/describe-fields.ts";
import { text } from "../fields/fields.ts";
import { parseField } from "../fields/parse.ts";
import { matchName } from "../fields/problem.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord, type Json, type JsonObject } from "../kernel/json.ts";
import type { CommandHandlers, CommandSpecs, NodeEnv, Reply } from "../kernel/node.ts";
import { type ActionTargets, findCommand } from "./script.ts";

/** The command that carries a typed line to a node's terminal. */
export const consoleCommand = {
  summary: "Types a line at the node's console",
  args: z.object({ line: text(4096).describe("The line") }),
};

const argumentsFromWords = (schema: z.ZodObject, words: readonly string[]) =>
  valuesFromWords(describeFields(schema), words);

/** Reads `name=value` words, and bare words in the order of the fields. A list is written `a,b`. */
export function valuesFromWords(
  fields: readonly FieldDescription[],
  words: readonly string[],
): Record<string, unknown> {
  const named = new Map<string, string>();
  const bare: string[] = [];
  for (const word of words) {
    const [, key = "", value = ""] = /^([a-z]\w*)=(.*)$/is.exec(word) ?? [];
    const field = fields.find(({ name }) => name.toLowerCase() === key.toLowerCase());
    if (field) named.set(field.name, value);
    else bare.push(word);
  }
  const unnamed = fields.filter(({ name }) => !named.has(name));
  if (bare.length > unnamed.length) {
    const takes = fields.length > 0 ? fields.map(({ name }) => `${name}=…`).join(" ") : "no arguments";
    throw new InputError(`"${bare[unnamed.length]}" is one word too many; quote text with spaces. This takes ${takes}`);
  }
  for (const [index, word] of bare.entries()) named.set(unnamed[index]?.name ?? "", word);
  const isList = (key: string) => fields.some(({ name, kind }) => name === key && kind === "list");
  return Object.fromEntries([...named].map(([key, value]) => [key, isList(key) ? value.split(",") : value]));
}

/** A command as a script would have it, from words as they are typed. */
export function commandFromWords(
  typed: { node: string; do: string; words: readonly string[] },
  targets: ActionTargets,
): JsonObject {
  const args = argumentsFromWords(findCommand(typed, targets, []).args, typed.words) as JsonObject;
  return { node: typed.node, do: typed.do, args };
}

function splitWords(line: string): string[] {
  return (line.match(/(?:[^\s"]|"[^"]*"?)+/g) ?? []).map((word) => word.replaceAll('"', ""));
}

const cellOf = (value: Json | undefined) => (typeof value === "string" ? value : (JSON.stringify(value) ?? ""));

/** Columns under the names of their fields. */
function tableOf(items: readonly JsonObject[]): string[] {
  const names = [...new Set(items.flatMap((item) => Object.keys(item)))];
  const rows = [names, ...items.map((item) => names.map((name) => cellOf(item[name]).replaceAll("\n", "\\n")))];
  const widths = names.map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}

function linesOf(items: readonly Json[]): string[] {
  if (items.length === 0) return ["none"];
  if (items.every((item) => typeof item === "number")) return [items.join(" ")];
  return items.every(isRecord) ? tableOf(items as JsonObject[]) : items.map(cellOf);
}

export function renderValue(value: Json | undefined): string {
  if (value === null || value === undefined) return "OK";
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return linesOf(value).join("\n");
  return Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => {
      const lines = Array.isArray(item) ? linesOf(item) : [JSON.stringify(item)];
      return lines.length === 1 ? `${key}: ${lines[0]}` : [`${key}:`, ...lines].join("\n  ");
    })
    .join("\n");
}

/** A console on which a node's own commands are typed by name, with `help` to list them. */
export function commandConsole<Commands extends CommandSpecs>(
  env: Pick<NodeEnv, "print">,
  commands: Commands,
  handlers: CommandHandlers<Commands>,
  render: (value: Json | undefined) => string = renderValue,
): (args: { line: string }, reply: Reply) => void {
  const help = () =>
    Object.entries(commands).map(([name, { summary, args }]) => {
      const words = describeFields(args).map((field) => (field.required ? ` ${field.name}` : ` [${field.name}]`));
      return `${name}${words.join("")}: ${summary}`;
    });
  return ({ line }, reply) => {
    const printing: Reply = {
      ok(value) {
        env.print(`${render(value)}\n`);
        reply.ok(value);
      },
      fail(error) {
        env.print(`ERROR: ${error}\n`);
        reply.fail(error);
      },
    };
    const [first = "help", ...words] = splitWords(line);
    try {
      const name = matchName(first, [...Object.keys(commands), "help"], "command", []);
      const schema = commands[name]?.args;
      if (schema) handlers[name]?.(parseField(schema, argumentsFromWords(schema, words), []) as never, printing);
      else printing.ok(help());
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      printing.fail(error.message);
    }
  };
}
