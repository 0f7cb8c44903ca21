import type { Command } from "commander";
import { liveCommand, paceCommand } from "./live.ts";

export function register(program: Command): void {
  const command = liveCommand(program, "pause").description("stop a live lab's clock");
  paceCommand(command, () => ({ type: "pause" }));
}
