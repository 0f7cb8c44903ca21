import type { Command } from "commander";
import { matchName } from "../../shared/fields/problem.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { Lab } from "../../shared/lab/lab.ts";
import { argumentsFromWords } from "../../shared/scenario/console.ts";
import { FAULTS, type FaultKind } from "../../shared/scenario/faults.ts";
import { chosenNetworks, type LabOptions, liveCommand, locate, withLab } from "./live.ts";
import { jsonOption } from "./options.ts";
import { print, printJson } from "./output.ts";

/** The networks that a fault is for, by the node or medium that it names. Makes that name bare. */
async function networksOf(lab: Lab, kind: FaultKind, fields: Record<string, unknown>): Promise<string[]> {
  const names = ["node", "medium", "from", "to", "after"].filter((field) => fields[field] !== undefined);
  const field = names.find((name) => String(fields[name]).includes("/")) ?? names[0];
  if (field) {
    const { network, name } = await locate(lab, String(fields[field]), field === "medium" ? "medium" : "node");
    fields[field] = name;
    return [network];
  }
  const networks = (await chosenNetworks(lab, [])).map(({ network }) => network);
  if (networks.length === 1 || kind === "heal") return networks;
  throw new InputError(
    `say where, like: multidrop fault ${kind} NETWORK/${"node" in FAULTS[kind].shape ? "NODE" : "MEDIUM"}`,
  );
}

export function register(program: Command): void {
  liveCommand(program, "fault")
    .description("inject a fault into a live lab")
    .argument("<fault>", Object.keys(FAULTS).join(", "))
    .argument("[field...]", "the node or medium, as NAME or NETWORK/NAME, and then FIELD=VALUE")
    .addOption(jsonOption())
    .addHelpText("after", "\nA fault without for= lasts until: multidrop fault heal")
    .action(async (given: string, words: string[], options: LabOptions) => {
      const kind = matchName(given, Object.keys(FAULTS), "fault", []) as FaultKind;
      const fields = argumentsFromWords(FAULTS[kind], words);
      await withLab(options, async (lab) => {
        const applied: { network: string; t: number }[] = [];
        for (const network of await networksOf(lab, kind, fields)) {
          const reply = await lab.request(network, { type: "act", action: { fault: kind, ...(fields as JsonObject) } });
          applied.push({ network, ...(reply as { t: number }) });
        }
        if (options.json) printJson({ fault: kind, applied });
        else print(...applied.map(({ network, t }) => `${kind} on ${network} at ${formatClock(t)}`));
      });
    });
}
