/** The faults of a node's serial adapter, and the ports on which each has a meaning. */
import { type FieldPath, FieldProblem } from "../fields/problem.ts";
import type { MediumSpec } from "../media/spec.ts";
import type { ScenarioNode } from "./scenario.ts";

export const sharesWires = (spec: MediumSpec) => spec.kind === "bus" || spec.duplex === "half";

const ADAPTER_FAULTS = {
  echo: { needs: "a serial medium", fits: (spec: MediumSpec) => spec.framing.kind !== "parallel" },
  release: { needs: "a bus or a half-duplex line", fits: sharesWires },
  batch: { needs: "a medium", fits: () => true },
  unplug: { needs: "a medium", fits: () => true },
  stray: { needs: "an asynchronous medium", fits: (spec: MediumSpec) => spec.framing.kind === "asynchronous" },
};

export type AdapterFaultKind = keyof typeof ADAPTER_FAULTS;

export const ADAPTER_FAULT_KINDS = Object.keys(ADAPTER_FAULTS) as readonly AdapterFaultKind[];

export function isAdapterFault<Fault extends { fault: string }>(
  fault: Fault,
): fault is Fault & { fault: AdapterFaultKind } {
  return Object.hasOwn(ADAPTER_FAULTS, fault.fault);
}

export function fitsMedium(kind: AdapterFaultKind, spec: MediumSpec): boolean {
  return ADAPTER_FAULTS[kind].fits(spec);
}

interface Wiring {
  readonly nodes: readonly Pick<ScenarioNode, "name" | "peer" | "exec">[];
  readonly media: Readonly<Record<string, MediumSpec>>;
}

/**
 * The taps that a fault acts on. Unless it names a medium, that is the port of the node's real program, or else each
 * of its ports that leads to another node. `device` says whether the real program's device is among them.
 */
export function adapterTaps(
  { fault, node, medium: chosen }: { fault: AdapterFaultKind; node: string; medium?: string },
  { nodes, media }: Wiring,
  path: FieldPath = [],
): { taps: { medium: string; index: number }[]; device: boolean } {
  const { peer, exec } = nodes.find(({ name }) => name === node) ?? {};
  const programPort = (peer ?? exec)?.port;
  if (fault === "unplug" && exec && !programPort && !chosen) return { taps: [], device: true };
  const own = Object.entries(media).flatMap(([medium, spec]) =>
    spec.taps.flatMap(({ node: owner, port }, index) =>
      owner === node && medium === (chosen ?? medium) ? { medium, spec, port, index } : [],
    ),
  );
  const preferred = own.filter(({ spec, port }) =>
    programPort ? port === programPort : spec.taps.some((tap) => tap.node !== node),
  );
  const taps = (preferred.length > 0 ? preferred : own).filter(({ spec }) => fitsMedium(fault, spec));
  if (taps.length > 0) return { taps, device: taps.some(({ port }) => port === programPort) };
  const reason = chosen && own.length === 0 ? `is not on ${chosen}` : `has no port on ${ADAPTER_FAULTS[fault].needs}`;
  throw new FieldProblem([...path, "node"], `${node} ${reason}, so "${fault}" has no meaning for it`);
}
