import type { Command } from "commander";
import { liveCommand, paceCommand } from "./live.ts";

export function register(program: Command): void {
  const command = liveCommand(program, "step")
    .description("run a live lab through its next frame, and pause")
    .option("--for <time>", "run this long instead");
  paceCommand(command, () => ({ type: "step", for: command.opts().for }));
}
