import { checksOf } from "../engine/check-plan.ts";
import { faultButtons } from "../faults/buttons.ts";
import { fromHex } from "../kernel/bytes.ts";
import { decodeSafely } from "../network/decode.ts";
import type { DecodedFrame, PlannedNode } from "../network/definition.ts";
import { statechartOf } from "../network/statechart.ts";
import { RULES_OF_THE_RUN } from "../scenario/check-names.ts";
import { describeNetwork } from "../scenario/describe-network.ts";
import { wiringOf } from "../scenario/faults.ts";
import { hasFirmware } from "../scenario/guests.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";
import { settingsOfFraming } from "./framing-settings.ts";
import type { FrameOnMedium, Outline } from "./model.ts";

export function outlineOf(scenario: Scenario): Outline {
  const { name, summary, network, nodes, media } = scenario;
  const { standardNodes: _nodes, options: _options, ...description } = describeNetwork(network, scenario);
  return {
    ...description,
    scenario: { name, summary },
    checks: [...checksOf(scenario), ...RULES_OF_THE_RUN].map((check) => ({ name: check.name, summary: check.summary })),
    nodes: nodes.map((node) => ({ name: node.name, type: node.typeName })),
    media: Object.entries(media).map(([medium, spec]) => ({
      ...spec,
      name: medium,
      framing: spec.framing.kind,
      framingSettings: settingsOfFraming(spec.framing),
      segments: spec.kind === "bus" ? spec.segments : [],
    })),
    charts: [...new Set(nodes.flatMap(({ type }) => type.machines))].map(statechartOf),
    faultButtons: faultButtons(wiringOf(scenario)),
    // A network names its instrument after its own nodes, and a board is none of those.
    instrument: scenario.nodes.some(hasFirmware) ? undefined : network.instrument?.title,
    experiments: network.instrument?.experiments?.(contextOf(scenario).nodes) ?? [],
  };
}

const plannedNodes = new WeakMap<Scenario, readonly PlannedNode[]>();

/** The frame as it was sent, before any damage. */
export function decodeFrame(scenario: Scenario, { medium, bytes, request }: FrameOnMedium): DecodedFrame {
  const nodes = plannedNodes.get(scenario) ?? contextOf(scenario).nodes;
  plannedNodes.set(scenario, nodes);
  return decodeSafely(scenario, fromHex(bytes), { medium, nodes, request: request ? fromHex(request) : undefined });
}
