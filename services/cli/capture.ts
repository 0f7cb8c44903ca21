import type { Command } from "commander";
import { InputError } from "../../shared/kernel/errors.ts";
import { writtenScenarioOf } from "../../shared/lab/lab.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { Pcapng } from "../../shared/report/pcapng.ts";
import { loadWrittenScenario } from "../loader/scenarios.ts";
import { type LabOptions, liveCommand, withLab } from "./live.ts";
import { chosenMedia, mediumOption, moduleOption } from "./options.ts";
import { stdout, tell } from "./output.ts";

/** Beyond this, frames are left out until the reader catches up. */
const MAX_BACKLOG_BYTES = 16 * 1024 * 1024;

interface Options extends LabOptions {
  readonly medium?: string;
  readonly module: readonly string[];
}

function capture(given: string, options: Options): Promise<void> {
  if (process.stdout.isTTY)
    throw new InputError(`this writes pcapng; pipe it, like: multidrop capture ${given} | wireshark -k -i -`);
  const stop = stopSignal();
  return withLab(options, async (lab) => {
    const scenario = await loadWrittenScenario(await writtenScenarioOf(lab, given.toLowerCase()), options.module);
    const pcapng = new Pcapng(scenario, chosenMedia(scenario, options.medium));
    let missed = 0;
    stdout.write(pcapng.header);
    const write = (packets: readonly Buffer[]) => {
      if (stdout.writableLength > MAX_BACKLOG_BYTES) missed += packets.length;
      else for (const packet of packets) stdout.write(packet);
    };
    let nowNs = 0;
    await lab.watch((message) => {
      if (message.network !== scenario.network.name) return;
      if (message.type === "event") write(pcapng.packets(message.event));
      if (message.type !== "status") return;
      nowNs = message.status.t;
      write(pcapng.overdue(nowNs));
    }, stop);
    write(pcapng.last(nowNs));
    if (missed > 0) tell(`${missed} packets were left out because the reader fell behind.`);
  });
}

export function register(program: Command): void {
  liveCommand(program, "capture")
    .description("write a live network's frames to standard output as pcapng, for Wireshark")
    .argument("<network>")
    .addOption(mediumOption())
    .addOption(moduleOption())
    .action(capture);
}
