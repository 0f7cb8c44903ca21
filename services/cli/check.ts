import type { Command } from "commander";
import { faultWarnings } from "../../shared/engine/warnings.ts";
import { formatDuration } from "../../shared/kernel/time.ts";
import { writeScenario } from "../../shared/scenario/scenario.ts";
import { warningLines } from "../../shared/text/verdict.ts";
import { forOption, loadWithOverrides, type Overrides, SCENARIO_HELP, setOption } from "./options.ts";
import { print, printJson, tell } from "./output.ts";

export function register(program: Command): void {
  program
    .command("check")
    .description("validate a scenario without running it")
    .argument("<scenario>", SCENARIO_HELP)
    .addOption(setOption())
    .addOption(forOption())
    .option("--json", "print it with every default filled in")
    .action(async (given: string, options: Overrides & { json?: boolean }) => {
      const scenario = await loadWithOverrides(given, options);
      const { network, nodes, script, durationNs } = scenario;
      const contents = `nodes: ${nodes.length}, script entries: ${script.length}, duration: ${formatDuration(durationNs)}`;
      if (options.json) printJson(writeScenario(scenario));
      else print(`${given} is a valid ${network.name} scenario (${contents}).`);
      for (const line of warningLines([...scenario.warnings, ...faultWarnings(scenario)]))
        (options.json ? tell : print)(line);
    });
}
