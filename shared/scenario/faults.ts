/** A scenario as its faults see it. */
import type { Fault } from "../faults/kind.ts";
import { readFault } from "../faults/read.ts";
import type { Wiring } from "../faults/targets.ts";
import type { FieldPath } from "../fields/problem.ts";
import type { FaultNode } from "../network/fault.ts";
import { DISK } from "./exec-settings.ts";
import { guestOf, hasFirmware, hasGuest } from "./guests.ts";
import type { ScenarioNode } from "./scenario-node.ts";

/** What a fault may name. */
export interface FaultTargets extends Omit<Wiring, "nodes"> {
  readonly nodes: readonly ScenarioNode[];
}

function faultNode(node: ScenarioNode): FaultNode {
  const { name, typeName, type, settings, peer, exec } = node;
  const program = peer ?? guestOf(node);
  return {
    name,
    type: typeName,
    settings,
    ...(program && { program: { port: program.port, isGuest: hasGuest(node) } }),
    ...(hasFirmware(node) && { hasFirmware: true }),
    usesDisk: (type.usesDisk?.(settings) ?? true) || JSON.stringify(exec ?? "").includes(DISK),
  };
}

/** Cached, since each entry of a long script needs them. */
const faultNodes = new WeakMap<FaultTargets["nodes"], readonly FaultNode[]>();

export function wiringOf({ network, module, options, nodes, media }: FaultTargets): Wiring {
  const seen = faultNodes.get(nodes) ?? nodes.map(faultNode);
  faultNodes.set(nodes, seen);
  return { network, module, options, nodes: seen, media };
}

export function parseFault(written: Record<string, unknown>, targets: FaultTargets, path: FieldPath): Fault {
  return readFault(written, wiringOf(targets), path);
}
