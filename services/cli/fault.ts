import type { Command } from "commander";
import * as z from "zod";
import { BUILT_IN_KINDS, builtInKind } from "../../shared/faults/catalog.ts";
import { describeKind, type FaultDescription, faultDescription } from "../../shared/faults/describe.ts";
import { matchName } from "../../shared/fields/problem.ts";
import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { Lab } from "../../shared/lab/lab.ts";
import { valuesFromWords } from "../../shared/scenario/console.ts";
import { chosenNetworks, type LabOptions, liveCommand, locate, withLab } from "./live.ts";
import { jsonOption } from "./options.ts";
import { print, printJson } from "./output.ts";

const BUILT_IN_NAMES = BUILT_IN_KINDS.map(({ name }) => name);

/** A network's own fault is described by the lab, since its module is not loaded here. `on` are the networks that have it. */
async function findKind(lab: Lab, given: string, words: readonly string[]) {
  const known = builtInKind(given.toLowerCase());
  if (known) return { kind: describeKind(known) };
  const statuses = await chosenNetworks(lab, []);
  const own = statuses.flatMap(({ ownFaults = [] }) => ownFaults);
  const name = matchName(given, [...new Set([...BUILT_IN_NAMES, ...own])], "fault", []);
  const on = statuses.filter(({ ownFaults }) => ownFaults?.includes(name)).map(({ network }) => network);
  // Two networks may each have a fault of this name, with other fields.
  const named = on.find((network) => words.some((word) => word.split("=").at(-1)?.startsWith(`${network}/`)));
  const reply = await lab.request(required(named ?? on[0], "a network"), { type: "faults" });
  const kinds = z.array(faultDescription).parse(reply);
  return {
    kind: required(
      kinds.find((kind) => kind.name === name),
      "a described fault",
    ),
    on,
  };
}

/** The networks that a fault is for, by the node or medium that it names. Strips `NETWORK/` from that field. */
async function networksOf(
  lab: Lab,
  kind: FaultDescription,
  fields: Record<string, unknown>,
  on: readonly string[] = [],
): Promise<string[]> {
  const places = kind.fields
    .map(({ name }) => name)
    .filter((name) => name === "medium" || kind.nodeFields.includes(name));
  const given = places.filter((field) => fields[field] !== undefined);
  const field = given.find((name) => String(fields[name]).includes("/")) ?? given[0];
  if (field) {
    const { network, name } = await locate(lab, String(fields[field]), field === "medium" ? "medium" : "node", on);
    fields[field] = name;
    return [network];
  }
  const networks = (await chosenNetworks(lab, on)).map(({ network }) => network);
  if (networks.length === 1 || kind.target === "network") return networks;
  throw new InputError(`say where, like: multidrop fault ${kind.name} NETWORK/${places[0]?.toUpperCase()}`);
}

export function register(program: Command): void {
  liveCommand(program, "fault")
    .description("inject a fault into a live lab")
    .argument("<fault>", `${BUILT_IN_NAMES.join(", ")}, or one of the network's own`)
    .argument("[field...]", "the node or medium, as NAME or NETWORK/NAME, and then FIELD=VALUE")
    .addOption(jsonOption())
    .addHelpText("after", "\nA fault without for= lasts until: multidrop fault heal")
    .action((given: string, words: string[], options: LabOptions) =>
      withLab(options, async (lab) => {
        const { kind, on } = await findKind(lab, given, words);
        const fault = kind.name;
        const fields = valuesFromWords(kind.fields, words);
        const applied: { network: string; t: number }[] = [];
        for (const network of await networksOf(lab, kind, fields, on)) {
          const reply = await lab.request(network, { type: "act", action: { fault, ...(fields as JsonObject) } });
          applied.push({ network, ...(reply as { t: number }) });
        }
        if (options.json) printJson({ fault, applied });
        else print(...applied.map(({ network, t }) => `${fault} on ${network} at ${formatClock(t)}`));
      }),
    );
}
