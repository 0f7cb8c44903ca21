import { stringify } from "yaml";
import * as z from "zod";
import { decimal } from "../fields/fields.ts";
import { writeFields } from "../fields/parse.ts";
import { fingerprint } from "../kernel/fingerprint.ts";
import type { GuestLauncher } from "../kernel/guest.ts";
import type { JsonObject } from "../kernel/json.ts";
import { formatDuration, type Ns } from "../kernel/time.ts";
import type { MediumSpec } from "../media/spec.ts";
import type { Network, RunContext } from "../network/definition.ts";
import { mediumSettings, settingsOf } from "../network/medium-settings.ts";
import { type ExecSettings, execSettings, withFolder } from "./exec-settings.ts";
import { hasGuest } from "./guests.ts";
import type { ScenarioNode } from "./scenario-node.ts";
import { type ScriptEntry, writeEntry } from "./script.ts";
import { tcpSettings } from "./tcp-settings.ts";
import { type VerdictSettings, writeVerdictSettings } from "./verdict-settings.ts";

export const SCENARIO_FORMAT = 1;

const anyNumber = decimal(-Number.MAX_VALUE, Number.MAX_VALUE);

export const boundFields = z.object({ min: anyNumber.optional(), max: anyNumber.optional() });

/** A scenario with every name checked and every default filled in. */
export interface Scenario extends VerdictSettings {
  readonly name: string;
  readonly summary?: string;
  readonly network: Network;
  /** The user's file that defines the network. */
  readonly module?: string;
  /** The file that its module and its programs are found from, and that file's path within its project. */
  readonly origin?: { readonly file: string; readonly inProject?: string };
  /** Starts its real programs. Only a scenario that the user named has one: never that of a record or a broker. */
  readonly launcher?: GuestLauncher<ExecSettings>;
  readonly seed: number;
  readonly durationNs: Ns;
  /** No duration was stated, so a live lab runs it until stopped. */
  readonly openEnded: boolean;
  /** It ends earlier than it was written to, so what it expects by its end is not checked. */
  readonly cutShort: boolean;
  /** Though cut short, it knew its duration from the start. */
  readonly plannedEnd?: boolean;
  readonly options: Record<string, unknown>;
  readonly nodes: readonly ScenarioNode[];
  readonly media: Readonly<Record<string, MediumSpec>>;
  readonly script: readonly ScriptEntry[];
  readonly bounds: Readonly<Record<string, z.output<typeof boundFields>>>;
  readonly warnings: readonly string[];
}

export function withDuration(scenario: Scenario, durationNs: Ns): Scenario {
  const cutShort = scenario.cutShort || durationNs < scenario.durationNs;
  const plannedEnd = scenario.plannedEnd && durationNs === scenario.durationNs;
  return { ...scenario, durationNs, openEnded: false, cutShort, plannedEnd };
}

/** As `--for` sets it. */
export const withPlannedEnd = (scenario: Scenario, durationNs: Ns): Scenario => ({
  ...withDuration(scenario, durationNs),
  plannedEnd: true,
});

/** The scenario as checks, metrics and workloads see it. */
export function contextOf({
  options,
  nodes,
  media,
}: Pick<Scenario, "options" | "nodes" | "media">): RunContext<Record<string, unknown>> {
  return {
    options,
    media,
    nodes: nodes.map((node) => ({
      name: node.name,
      type: node.typeName,
      settings: node.settings,
      program: node.peer !== undefined || hasGuest(node),
    })),
    mediumSettings: (name) => (media[name] ? settingsOf(media[name]) : {}),
  };
}

function writeNode({ typeName, type, settings, files, peer, exec }: ScenarioNode): JsonObject {
  const contents = [...files].map(([file, bytes]) => [file, { hex: Buffer.from(bytes).toString("hex") }]);
  return {
    type: typeName,
    ...writeFields(type.settings, settings),
    ...(peer && { tcp: writeFields(tcpSettings, peer) }),
    ...(exec && { exec: writeFields(execSettings, exec) }),
    ...(files.size > 0 && { files: Object.fromEntries(contents) }),
  };
}

function mapValues<T>(mapping: Readonly<Record<string, T>>, write: (value: T) => JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(mapping).map(([key, value]) => [key, write(value)]));
}

/** The self-contained written form: reading it back gives the same run. */
export function writeScenario(scenario: Scenario): JsonObject {
  return {
    format: SCENARIO_FORMAT,
    name: scenario.name,
    ...(scenario.summary !== undefined && { summary: scenario.summary }),
    network: scenario.network.name,
    ...(scenario.module !== undefined && { module: scenario.module }),
    ...(scenario.origin && { origin: { ...scenario.origin } }),
    seed: scenario.seed,
    duration: formatDuration(scenario.durationNs),
    ...(scenario.cutShort && { cutShort: true }),
    ...(scenario.cutShort && scenario.plannedEnd && { plannedEnd: true }),
    options: writeFields(scenario.network.options, scenario.options),
    media: mapValues(scenario.media, (spec) => writeFields(mediumSettings, settingsOf(spec))),
    nodes: Object.fromEntries(scenario.nodes.map((node) => [node.name, writeNode(node)])),
    script: scenario.script.map(writeEntry),
    bounds: mapValues(scenario.bounds, (bound) => writeFields(boundFields, bound)),
    ...writeVerdictSettings(scenario),
  };
}

/** For other hosts, where a real program's folder lies elsewhere: in `place`, if that is known. */
export function withoutFolders(scenario: Scenario, place?: (node: string) => string | undefined): Scenario {
  const nodes = scenario.nodes.map((node) =>
    node.exec ? { ...node, exec: withFolder(node.exec, () => place?.(node.name)) } : node,
  );
  return { ...scenario, nodes, origin: undefined };
}

/** Equal for two processes that would build the same nodes. Only the wire needs the seed and duration. */
export function wiringFingerprint(scenario: Scenario): string {
  const { network, options, media, nodes, script } = writeScenario(withoutFolders(scenario));
  return fingerprint(JSON.stringify([network, options, media, nodes, script]));
}

const ITEMS_A_PIECE = 500;

/** A long list is written a piece at a time, since the library builds a large tree for whatever it is given. */
export function toYaml(document: JsonObject): string {
  const write = (key: string, value: unknown) =>
    stringify({ [key]: value }, { aliasDuplicateObjects: false, lineWidth: 0 });
  const fields = Object.entries(document).map(([key, value]) => {
    if (!Array.isArray(value)) return value === undefined ? "" : write(key, value);
    let text = write(key, value.slice(0, ITEMS_A_PIECE));
    for (let from = ITEMS_A_PIECE; from < value.length; from += ITEMS_A_PIECE) {
      text += write(key, value.slice(from, from + ITEMS_A_PIECE)).replace(/^.*\n/, "");
    }
    return text;
  });
  return fields.join("");
}
