import * as z from "zod";
import { faultsOf } from "../faults/catalog.ts";
import { flag, hexBytes, integer, moment, name, text } from "../fields/fields.ts";
import { LIMITS } from "../fields/limits.ts";
import { mappingAt, parseField, takeField, withoutOwnFields } from "../fields/parse.ts";
import { type FieldPath, FieldProblem, findNamed, matchName } from "../fields/problem.ts";
import { assert, required } from "../kernel/assert.ts";
import { toUtf8 } from "../kernel/bytes.ts";
import { isRecord } from "../kernel/json.ts";
import type { PortSpec } from "../kernel/port.ts";
import { MAX_PORTS } from "../kernel/step.ts";
import { bitsToNs, formatDuration, LONGEST_RUN_NS, type Ns } from "../kernel/time.ts";
import { INJECTOR } from "../media/medium.ts";
import type { MediumSpec } from "../media/spec.ts";
import { metricSummaries } from "../network/common-metrics.ts";
import type { Network, RunContext } from "../network/definition.ts";
import { applySettings, mediumSettings } from "../network/medium-settings.ts";
import { execSettings } from "./exec-settings.ts";
import { withProgramPlaced } from "./program-port.ts";
import { boundFields, contextOf, SCENARIO_FORMAT, type Scenario } from "./scenario.ts";
import type { ScenarioNode } from "./scenario-node.ts";
import { parseEntry, type ScriptEntry } from "./script.ts";
import { tcpSettings } from "./tcp-settings.ts";
import { matchVerdictSettings, verdictFields } from "./verdict-settings.ts";

export const seedField = integer(0, Number.MAX_SAFE_INTEGER);

export const scenarioFields = z.object({
  format: integer(1, 1e6).optional().describe("The version of this file format"),
  name: text(200).optional().describe("By default, the file's name"),
  summary: text(1000).optional().describe("One line on what it shows"),
  network: text(200).describe("Which network"),
  module: text(4096).optional().describe("A JavaScript file whose default export is the network; it is run as code"),
  origin: z
    .object({ file: text(4096), inProject: text(4096).optional() })
    .optional()
    .describe("Set in a record or a finding: the scenario file that it came from, by which its project is found"),
  seed: seedField.default(1).describe("All randomness follows from it"),
  duration: moment().optional().describe("Without it, a run takes the network's default and a lab goes on"),
  cutShort: flag().default(false).describe("Set in a record whose run ended before its script did"),
  plannedEnd: flag().default(false).describe("Set in a record whose run was cut short by --for, not by being stopped"),
  options: z.unknown().optional().describe("Choices that hold for the whole network"),
  media: z.record(z.string(), z.unknown()).default({}).describe("Settings by medium"),
  nodes: z.record(z.string(), z.unknown()).optional().describe("By name; without it, the standard set"),
  script: z.array(z.unknown()).default([]).describe("Commands and faults"),
  bounds: z.record(z.string(), boundFields).default({}).describe("Limits on metrics, checked at the end"),
  ...verdictFields.shape,
});

const binaryFile = z.object({ hex: hexBytes(0, LIMITS.fileBytes) });

type UnwiredNode = Omit<ScenarioNode, "ports">;

function parseContent(content: unknown, path: FieldPath): Uint8Array {
  if (content instanceof Uint8Array) return new Uint8Array(content);
  if (isRecord(content)) return parseField(binaryFile, content, path).hex;
  return toUtf8(parseField(text(LIMITS.fileBytes), content ?? "", path));
}

function parseFiles(written: unknown, path: FieldPath): Map<string, Uint8Array> {
  const files = Object.entries(mappingAt(written, path));
  return new Map(files.map(([file, content]) => [file, parseContent(content, [...path, file])]));
}

function parseNodes(written: Record<string, unknown>, network: Network, options: unknown): UnwiredNode[] {
  const entries = Object.entries(written);
  if (entries.length === 0) throw new FieldProblem(["nodes"], "is empty; list some, or remove it for the standard set");
  if (entries.length > LIMITS.nodes) {
    throw new FieldProblem(["nodes"], `has ${entries.length} nodes; the limit is ${LIMITS.nodes}`);
  }
  const taken = new Set<string>();
  return entries.map(([given, node]) => {
    const path = ["nodes", given];
    const nodeName = parseField(name(), given, path);
    if (nodeName === INJECTOR) throw new FieldProblem(path, "is the name of injected frames; choose another");
    if (taken.has(nodeName)) throw new FieldProblem(path, "differs from another name only in letter case; rename it");
    taken.add(nodeName);

    const [givenType, fields] = takeField(mappingAt(node, path), "type");
    const [files, rest] = takeField(fields, "files");
    const [tcp, others] = takeField(rest, "tcp");
    const [exec, settings] = takeField(others, "exec");
    const types = Object.keys(network.nodeTypes);
    if (givenType === undefined && !types.includes(nodeName)) {
      throw new FieldProblem([...path, "type"], `is missing; choose from ${types.join(", ")}`);
    }
    const typeName = matchName(String(givenType ?? nodeName), types, "node type", [...path, "type"]);
    const type = required(network.nodeTypes[typeName], "a node type");
    return {
      name: nodeName,
      typeName,
      type,
      options,
      settings: parseField(type.settings, settings, path),
      peer: parseField(tcpSettings.optional(), tcp, [...path, "tcp"]),
      exec: parseField(execSettings.optional(), exec, [...path, "exec"]),
      files: parseFiles(files, [...path, "files"]),
    };
  });
}

function wire(network: Network, options: Record<string, unknown>, nodes: UnwiredNode[], written: object) {
  const given = Object.entries(written).map(([key, value]) => ({
    key,
    settings: parseField(mediumSettings, value ?? {}, ["media", key]),
  }));
  const givenFor = (medium: string) => given.filter(({ key }) => key.toLowerCase() === medium);
  const defaults = network.media({
    options,
    nodes: nodes.map((node) => ({ name: node.name, type: node.typeName, settings: node.settings })),
    mediumSettings: (medium) => givenFor(medium)[0]?.settings ?? {},
  });
  for (const { key } of given) matchName(key, Object.keys(defaults), "medium", ["media", key]);
  const media: Record<string, MediumSpec> = {};
  for (const [medium, spec] of Object.entries(defaults)) {
    const [first, second] = givenFor(medium);
    if (second) throw new FieldProblem(["media", second.key], `is given twice; keep one "${medium}"`);
    media[medium] = applySettings(spec, first?.settings ?? {}, ["media", medium]);
  }
  return media;
}

/** A node's ports are numbered in the order of the media, then of their taps. */
function portsByNode(media: Readonly<Record<string, MediumSpec>>): Map<string, PortSpec[]> {
  const ports = new Map<string, PortSpec[]>();
  for (const [medium, spec] of Object.entries(media)) {
    for (const [index, { node, port, bitRate = spec.bitRate }] of spec.taps.entries()) {
      const durationOf = (bytes: Uint8Array) => bitsToNs(spec.framing.bitCount(bytes), bitRate);
      const farEnds = spec.kind === "line" && index === 0 ? spec.taps.slice(1).map((tap) => tap.node) : [];
      const own = [
        ...(ports.get(node) ?? []),
        { name: port, medium, kind: spec.kind, bitRate, format: spec.framing.format, farEnds, durationOf },
      ];
      assert(own.length <= MAX_PORTS, `node ${node} has more than ${MAX_PORTS} ports`);
      ports.set(node, own);
    }
  }
  return ports;
}

function parseBounds(written: Scenario["bounds"], network: Network): Scenario["bounds"] {
  const metrics = Object.keys(metricSummaries(network));
  return Object.fromEntries(
    Object.entries(written).map(([metric, bound]) => {
      const path = ["bounds", metric];
      if (bound.min === undefined && bound.max === undefined) throw new FieldProblem(path, `needs "min" or "max"`);
      if ((bound.min ?? -Infinity) > (bound.max ?? Infinity)) throw new FieldProblem(path, `has "min" above "max"`);
      return [matchName(metric, metrics, "metric", path), bound];
    }),
  );
}

function warningsOf(network: Network, context: RunContext<Record<string, unknown>>): string[] {
  const warnings = network.warnings?.(context) ?? [];
  if (!Array.isArray(warnings)) throw new TypeError("its warnings must be a list of sentences");
  return warnings.map(String);
}

function checkHeader(written: Record<string, unknown>, networks: readonly Network[]): void {
  const format = parseField(scenarioFields.shape.format, takeField(written, "format")[0], ["format"]) ?? 1;
  if (format > SCENARIO_FORMAT) {
    throw new FieldProblem(
      ["format"],
      `is ${format}, and this release reads up to ${SCENARIO_FORMAT}; upgrade Multidrop`,
    );
  }
  for (const key of Object.keys(written)) matchName(key, Object.keys(scenarioFields.shape), "field", [key]);
  if (takeField(written, "network")[0] === undefined) {
    throw new FieldProblem(["network"], `is missing; choose from ${networks.map((known) => known.name).join(", ")}`);
  }
}

/** A shorter `--for` cuts the script short on purpose, so the script need only fit the longer of the two. */
function requireScriptWithin(script: readonly ScriptEntry[], durationNs: Ns, forNs?: Ns): void {
  const late = script.findIndex(({ at }) => at > Math.max(durationNs, forNs ?? 0));
  if (late < 0) return;
  const duration = formatDuration(durationNs);
  const reason =
    forNs === undefined
      ? `is after the end of the run (${duration}); move it, or raise "duration"`
      : `is after both --for (${formatDuration(forNs)}) and "duration" (${duration}); move it, or raise either`;
  throw new FieldProblem(["script", late, "at"], reason);
}

/** Turns a scenario as written into one that can run, or throws a `FieldProblem`. */
export function resolveScenario(
  document: unknown,
  networks: readonly Network[],
  fallbackName?: string,
  forNs?: Ns,
): Scenario {
  const written = withoutOwnFields(document);
  checkHeader(written, networks);
  const fields = parseField(scenarioFields, written, []);
  const named = findNamed(fields.network, networks, "network", ["network"]);
  const network = named.variant?.(mappingAt(fields.options, ["options"])) ?? named;
  // A wrong declaration is refused even if the script has no fault.
  faultsOf(network);
  const options = parseField(network.options, fields.options ?? {}, ["options"]);
  const listed = fields.nodes ?? network.standardNodes(options);
  if (!fields.nodes && Object.keys(listed).length === 0) {
    throw new FieldProblem(["nodes"], `is missing, and ${network.name} has no standard nodes; list some`);
  }
  const unwired = parseNodes(listed, network, options);
  const media = wire(network, options, unwired, fields.media);
  const ports = portsByNode(media);
  const nodes = unwired.map((node) =>
    withProgramPlaced({ ...node, ports: ports.get(node.name) ?? [] }, network.nodeTypes),
  );

  if (fields.script.length > LIMITS.scriptEntries) {
    throw new FieldProblem(["script"], `has ${fields.script.length} entries; the limit is ${LIMITS.scriptEntries}`);
  }
  const targets = { network, module: fields.module, options, nodes, media };
  const script = fields.script.map((entry, index) => parseEntry(entry, targets, ["script", index]));
  const lastNs = script.reduce((latest, entry) => Math.max(latest, entry.at), 0);
  const impliedNs = network.defaultDurationNs + (lastNs < network.defaultDurationNs ? 0 : lastNs);
  const durationNs = fields.duration ?? Math.min(impliedNs, LONGEST_RUN_NS);
  if (!fields.cutShort) requireScriptWithin(script, durationNs, forNs);
  return {
    name: fields.name ?? fallbackName ?? network.name,
    summary: fields.summary,
    module: fields.module,
    origin: fields.origin,
    network,
    seed: fields.seed,
    durationNs,
    openEnded: fields.duration === undefined,
    cutShort: fields.cutShort,
    plannedEnd: fields.plannedEnd,
    options,
    nodes,
    media,
    script,
    bounds: parseBounds(fields.bounds, network),
    ...matchVerdictSettings(fields, network, nodes),
    warnings: warningsOf(network, contextOf({ options, nodes, media })),
  };
}
