import { fromHex } from "../../shared/kernel/bytes.ts";
import type { FrameEvent } from "../../shared/kernel/trace.ts";
import type { DecodedFrame } from "../../shared/network/definition.ts";
import { describeNetwork } from "../../shared/network/describe.ts";
import { statechartOf } from "../../shared/network/statechart.ts";
import { contextOf, type Scenario } from "../../shared/scenario/scenario.ts";
import type { Outline } from "./model.ts";

export function outlineOf(scenario: Scenario): Outline {
  const { name, summary, network, nodes, media } = scenario;
  const { standardNodes: _nodes, options: _options, ...description } = describeNetwork(network);
  return {
    ...description,
    scenario: { name, summary },
    nodes: nodes.map((node) => ({ name: node.name, type: node.typeName })),
    media: Object.entries(media).map(([medium, spec]) => ({
      name: medium,
      kind: spec.kind,
      bitRate: spec.bitRate,
      taps: spec.taps,
      segments: spec.kind === "bus" ? spec.segments : [],
    })),
    charts: [...new Set(nodes.flatMap(({ type }) => type.machines))].map(statechartOf),
    instrument: network.instrument?.title,
    experiments: network.instrument?.experiments?.(contextOf(scenario).nodes) ?? [],
  };
}

/** The frame as it was sent, before any damage. */
export function decodeFrame({ network, options }: Scenario, frame: Pick<FrameEvent, "medium" | "bytes">): DecodedFrame {
  return network.decode(fromHex(frame.bytes), { medium: frame.medium, options });
}
