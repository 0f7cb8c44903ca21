import type { Command } from "commander";
import type { FieldDescription } from "../../shared/fields/describe-fields.ts";
import { describeNetwork, type NetworkDescription } from "../../shared/scenario/describe-network.ts";
import { columns } from "../../shared/text/tables.ts";
import { findNetwork, jsonOption } from "./options.ts";
import { print, printJson } from "./output.ts";

function fieldRow(field: FieldDescription): string[] {
  const fallback = typeof field.default === "string" ? field.default : JSON.stringify(field.default);
  const value = field.required ? "required" : (fallback ?? "optional");
  const accepts = field.choices?.join(", ") ?? field.range ?? field.kind;
  return [field.name, value.length > 24 ? `${value.slice(0, 23)}…` : value, `${field.summary} [${accepts}]`];
}

function section(title: string, rows: readonly (readonly string[])[]): string[] {
  return rows.length > 0 ? ["", title, ...columns(rows)] : [];
}

function nodeTypeText({ name, summary, settings, commands }: NetworkDescription["nodeTypes"][number]): string[] {
  return [
    "",
    `Node type ${name}: ${summary}`,
    ...(settings.length > 0 ? ["  Settings", ...columns(settings.map(fieldRow), "    ")] : []),
    ...(commands.length > 0 ? ["  Commands"] : []),
    ...commands.flatMap((command) => [
      `    ${command.name}: ${command.summary}`,
      ...columns(command.args.map(fieldRow), "      "),
    ]),
  ];
}

function text(network: NetworkDescription): string[] {
  return [
    `${network.name}: ${network.title}`,
    network.summary,
    ...section(
      "Standard nodes",
      network.standardNodes.map(({ name, type }) => [name, type]),
    ),
    ...section(
      "Media",
      network.media.map(({ name, kind, framing, settings }) => [name, `${framing} ${kind}, ${settings.bitRate} bit/s`]),
    ),
    ...section("Options", network.options.map(fieldRow)),
    ...network.nodeTypes.flatMap(nodeTypeText),
    ...section(
      "Faults",
      network.faults.map(({ name, summary, fields }) => [
        name,
        `${summary} [${fields.map((field) => field.name).join(", ")}]`,
      ]),
    ),
    ...section(
      "Checks",
      network.checks.map(({ name, summary }) => [name, summary]),
    ),
    ...section("Known weaknesses", Object.entries(network.weaknesses)),
    ...section("Metrics", Object.entries(network.metrics)),
  ];
}

export function register(program: Command): void {
  program
    .command("describe")
    .description("show a network's nodes, settings, commands, checks and metrics")
    .argument("<network>", "a network's name, or a scenario file")
    .addOption(jsonOption())
    .action(async (given: string, options: { json?: boolean }) => {
      const description = describeNetwork((await findNetwork(given)).network);
      if (options.json) printJson(description);
      else print(...text(description));
    });
}
