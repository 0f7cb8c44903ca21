import type { Command } from "commander";
import { chosenNetworks, type LabOptions, liveCommand, printStatuses, withLab } from "./live.ts";
import { jsonOption } from "./options.ts";

export function register(program: Command): void {
  liveCommand(program, "status")
    .description("show a live lab's health, its lag, and what it is waiting for")
    .argument("[network...]", "every network by default")
    .addOption(jsonOption())
    .action((given: string[], options: LabOptions) =>
      withLab(options, async (lab) => printStatuses(await chosenNetworks(lab, given), options.json)),
    );
}
