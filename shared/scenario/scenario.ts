import { stringify } from "yaml";
import { z } from "zod";
import { toHex } from "../kernel/bytes.ts";
import { fingerprint } from "../kernel/fingerprint.ts";
import type { JsonObject } from "../kernel/json.ts";
import type { NodeSpec } from "../kernel/node-host.ts";
import { formatDuration, type Ns } from "../kernel/time.ts";
import type { MediumSpec } from "../media/spec.ts";
import type { Network, RunContext } from "../network/definition.ts";
import { decimal } from "./fields.ts";
import { mediumSettings, settingsOf } from "./medium-settings.ts";
import { writeFields } from "./parse.ts";
import { type ScriptEntry, writeEntry } from "./script.ts";
import { type TcpSettings, tcpSettings } from "./tcp-settings.ts";

export const SCENARIO_FORMAT = 1;

const anyNumber = decimal(-Number.MAX_VALUE, Number.MAX_VALUE);

export const boundFields = z.object({ min: anyNumber.optional(), max: anyNumber.optional() });

export interface ScenarioNode extends NodeSpec {
  readonly typeName: string;
  readonly peer?: TcpSettings;
  /** What the scenario puts on the node's disk, beyond what its type does. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

/** A scenario with every name checked and every default filled in. */
export interface Scenario {
  readonly name: string;
  readonly summary?: string;
  readonly network: Network;
  /** The user's file that defines the network. */
  readonly module?: string;
  readonly seed: number;
  readonly durationNs: Ns;
  /** No duration was stated, so a live lab runs it until stopped. */
  readonly openEnded: boolean;
  /** It ends earlier than it was written to, so what it expects by its end is not held against it. */
  readonly cutShort: boolean;
  readonly options: Record<string, unknown>;
  readonly nodes: readonly ScenarioNode[];
  readonly media: Readonly<Record<string, MediumSpec>>;
  readonly script: readonly ScriptEntry[];
  readonly bounds: Readonly<Record<string, z.output<typeof boundFields>>>;
}

export function withDuration(scenario: Scenario, durationNs: Ns): Scenario {
  return { ...scenario, durationNs, openEnded: false, cutShort: scenario.cutShort || durationNs < scenario.durationNs };
}

/** The scenario as checks, metrics and workloads see it. */
export function contextOf({ options, nodes, media }: Scenario): RunContext<Record<string, unknown>> {
  return {
    options,
    media,
    nodes: nodes.map(({ name, typeName, settings }) => ({ name, type: typeName, settings })),
    mediumSettings: (name) => (media[name] ? settingsOf(media[name]) : {}),
  };
}

function writeNode({ typeName, type, settings, files, peer }: ScenarioNode): JsonObject {
  const contents = [...files].map(([file, bytes]) => [file, { hex: toHex(bytes) }]);
  return {
    type: typeName,
    ...writeFields(type.settings, settings),
    ...(peer && { tcp: writeFields(tcpSettings, peer) }),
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
    seed: scenario.seed,
    duration: formatDuration(scenario.durationNs),
    ...(scenario.cutShort && { cutShort: true }),
    options: writeFields(scenario.network.options, scenario.options),
    media: mapValues(scenario.media, (spec) => writeFields(mediumSettings, settingsOf(spec))),
    nodes: Object.fromEntries(scenario.nodes.map((node) => [node.name, writeNode(node)])),
    script: scenario.script.map(writeEntry),
    bounds: mapValues(scenario.bounds, (bound) => writeFields(boundFields, bound)),
  };
}

/** Equal for two processes that would build the same nodes. Only the wire needs the seed and duration. */
export function wiringFingerprint(scenario: Scenario): string {
  const { network, options, media, nodes, script } = writeScenario(scenario);
  return fingerprint(JSON.stringify([network, options, media, nodes, script]));
}

export function toYaml(document: JsonObject): string {
  return stringify(document, { aliasDuplicateObjects: false, lineWidth: 0 });
}
