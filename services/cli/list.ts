import type { Command } from "commander";
import { columns } from "../../shared/text/tables.ts";
import { loadScenario, shippedScenarios } from "../loader/scenarios.ts";
import { NETWORKS } from "../networks/index.ts";
import { jsonOption } from "./options.ts";
import { print, printJson } from "./output.ts";

export function register(program: Command): void {
  program
    .command("list")
    .description("list the networks and the shipped scenarios")
    .addOption(jsonOption())
    .action(async (options: { json?: boolean }) => {
      const networks = NETWORKS.map(({ name, title, summary }) => ({ name, title, summary }));
      const scenarios = await Promise.all(
        shippedScenarios().map(async (name) => {
          const { network, summary = "" } = await loadScenario(name);
          return { name, network: network.name, summary };
        }),
      );
      if (options.json) return printJson({ networks, scenarios });
      print("Networks", ...columns(networks.map(({ name, title }) => [name, title])));
      print("", "Scenarios", ...columns(scenarios.map(({ name, summary }) => [name, summary])));
    });
}
