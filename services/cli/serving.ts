/** The options of the commands that serve the dashboard. */
import { type Command, Option } from "commander";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { DEFAULT_PORT } from "../../shared/lab/control.ts";

export interface ServingOptions {
  readonly host: string;
  readonly port: string;
  readonly token?: string;
}

export const portField = integer(0, 65_535);

export function withServingOptions(command: Command): Command {
  return command
    .option("--port <n>", "the dashboard's port; 0 takes a free one", String(DEFAULT_PORT))
    .option("--host <address>", "where it listens; off loopback it requires a token", "127.0.0.1")
    .addOption(new Option("--token <secret>", "that token; by default, one is made up").env("MULTIDROP_TOKEN"));
}

export function servingOf({ host, port, token }: ServingOptions) {
  return { host, token, port: parseField(portField, port, ["--port"]) };
}
