import type { Command } from "commander";
import { liveCommand, paceCommand } from "./live.ts";

export function register(program: Command): void {
  const command = liveCommand(program, "speed")
    .description("change a live lab's pace")
    .argument("<x>", 'virtual seconds to a real one, or "max"');
  paceCommand(command, () => ({ type: "speed", speed: command.processedArgs[0] }));
}
