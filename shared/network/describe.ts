import type { z } from "zod";
import type { NodeType } from "../kernel/node.ts";
import { describeFields } from "../scenario/describe-fields.ts";
import { FAULTS } from "../scenario/faults.ts";
import { mediumSettings, settingsOf } from "../scenario/medium-settings.ts";
import { writeFields } from "../scenario/parse.ts";
import { resolveScenario } from "../scenario/resolve.ts";
import { metricSummaries } from "./common-metrics.ts";
import type { Network } from "./definition.ts";

function describeNodeType(name: string, { summary, settings, commands, machines, console: terminal }: NodeType) {
  return {
    name,
    summary,
    settings: describeFields(settings),
    commands: Object.entries(commands).map(([command, spec]) => ({
      name: command,
      summary: spec.summary,
      args: describeFields(spec.args),
    })),
    machines: machines.map(({ id }) => id),
    console: terminal,
  };
}

/** A network's definition as plain data, for help pages and forms. */
export function describeNetwork(network: Network) {
  const standard = resolveScenario({ network: network.name }, [network]);
  return {
    name: network.name,
    title: network.title,
    summary: network.summary,
    options: describeFields(network.options),
    standardNodes: standard.nodes.map(({ name, typeName }) => ({ name, type: typeName })),
    media: Object.entries(standard.media).map(([name, spec]) => ({
      name,
      kind: spec.kind,
      framing: spec.framing.kind,
      settings: writeFields(mediumSettings, settingsOf(spec)),
    })),
    nodeTypes: Object.entries(network.nodeTypes).map(([name, type]) => describeNodeType(name, type)),
    faults: Object.entries<z.ZodObject>(FAULTS).map(([name, fields]) => ({
      name,
      summary: fields.description ?? "",
      fields: describeFields(fields),
    })),
    checks: network.checks.map(({ name, summary }) => ({ name, summary })),
    weaknesses: network.weaknesses,
    metrics: metricSummaries(network),
  };
}

export type NetworkDescription = ReturnType<typeof describeNetwork>;
