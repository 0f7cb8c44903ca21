import type { Command } from "commander";
import { inspectionText } from "../../shared/bitbus/inspection.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { isRecord, type JsonObject, parseJson } from "../../shared/kernel/json.ts";
import type { ResultEvent } from "../../shared/kernel/trace.ts";
import type { ControlRequest } from "../../shared/lab/control.ts";
import { renderValue } from "../../shared/scenario/console.ts";
import { type LabOptions, liveCommand, locate, withLab } from "./live.ts";
import { jsonOption } from "./options.ts";
import { EXIT, print, printJson, tell } from "./output.ts";

function requestOf(node: string, command: string, words: string[], json: string | undefined): ControlRequest {
  if (json === undefined) return { type: "do", node, do: command, words };
  const args = parseJson(json);
  if (!isRecord(args) || words.length > 0) throw new InputError("--args takes every argument, as one JSON object");
  return { type: "act", action: { node, do: command, args: args as JsonObject } };
}

export function register(program: Command): void {
  liveCommand(program, "do")
    .description("run a node's command in a live lab, and print its result once that is stored")
    .argument("<node>", "its name, or NETWORK/NAME")
    .argument("<command>", "`multidrop describe NETWORK` lists them")
    .argument("[argument...]", "NAME=VALUE, or bare values in order; commas within a list")
    .option("--args <json>", "the arguments as JSON instead")
    .addOption(jsonOption())
    .action((given: string, command: string, words: string[], options: LabOptions & { args?: string }) =>
      withLab(options, async (lab) => {
        const { network, name } = await locate(lab, given, "node");
        const result = (await lab.request(
          network,
          requestOf(name, command, words, options.args),
        )) as unknown as ResultEvent;
        if (options.json) printJson(result);
        else if (result.ok) print(inspectionText(result.value) ?? renderValue(result.value));
        else tell(`${result.node} ${result.do} failed: ${result.error}`);
        if (!result.ok) process.exitCode = EXIT.failed;
      }),
    );
}
