import type { Command } from "commander";
import { checkUp } from "../../shared/lab/checkup.ts";
import { networkCauses } from "../../shared/lab/health.ts";
import { chosenNetworks, type LabOptions, liveCommand, printStatuses, withLab } from "./live.ts";
import { jsonOption } from "./options.ts";
import { EXIT, print, printJson } from "./output.ts";

async function check(given: string[], options: LabOptions): Promise<void> {
  const { networks, causes } = await checkUp(
    withLab(options, (lab) => lab.statuses()),
    given,
  );
  const well = causes.length === 0;
  if (!well) process.exitCode = EXIT.failed;
  if (options.json) return printJson({ well, causes, networks });
  const wellNetworks = networks.filter((status) => networkCauses(status).length === 0);
  print(...wellNetworks.map(({ network }) => `${network} is well`), ...causes);
}

export function register(program: Command): void {
  liveCommand(program, "status")
    .description("show a live lab's health, its lag, and what it is waiting for")
    .argument("[network...]", "every network by default")
    .option("--check", "exit with status 1, and give the causes, unless every network is well")
    .addOption(jsonOption())
    .action((given: string[], options: LabOptions & { check?: boolean }) =>
      options.check
        ? check(given, options)
        : withLab(options, async (lab) => printStatuses(await chosenNetworks(lab, given), options.json)),
    );
}
