import type { Command } from "commander";
import { formatClock } from "../../shared/kernel/time.ts";
import type { NetworkStatus } from "../../shared/lab/control.ts";
import { stepText } from "../../shared/lab/step-text.ts";
import { liveCommand, paceCommand } from "./live.ts";

function outcomeOf({ step, t }: NetworkStatus, before: NetworkStatus): string {
  if (before.state === "ended") return "The run is over, so there was nothing to step.";
  return step ? stepText(step) : `Stepped to ${formatClock(t)}. This lab is too old to say what the step reached.`;
}

export function register(program: Command): void {
  const command = liveCommand(program, "step")
    .description("run a live lab through its next frame, for at most a minute, and pause")
    .option("--for <time>", "run this long instead, such as 10ms");
  paceCommand(command, () => ({ type: "step", for: command.opts().for }), outcomeOf);
}
