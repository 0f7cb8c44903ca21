import type { Command } from "commander";
import { liveCommand, paceCommand } from "./live.ts";

export function register(program: Command): void {
  const command = liveCommand(program, "resume").description("let a live lab's clock run again");
  paceCommand(command, () => ({ type: "resume" }));
}
