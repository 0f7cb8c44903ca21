/** The taps on which a fault acts. */
import { type FieldPath, FieldProblem, matchName } from "../fields/problem.ts";
import { required } from "../kernel/assert.ts";
import type { MediumSpec } from "../media/spec.ts";
import type { Network } from "../network/definition.ts";
import type { FaultContext } from "../network/fault.ts";
import { ask, type Fault, type Kind } from "./kind.ts";

/** A scenario, as far as its faults go. */
export interface Wiring extends FaultContext {
  readonly network: Network;
  readonly module?: string;
}

export interface Reach {
  readonly taps: readonly { readonly medium: string; readonly index: number }[];
  /** Whether a real program's device is among them. Firmware has none, since its UART is on its own chip. */
  readonly hasDevice: boolean;
}

export const joinsNodes = ({ taps }: MediumSpec) => taps.some(({ node }) => node !== taps[0]?.node);

/** The medium of a fault that has been checked. */
export const specOf = ({ media }: FaultContext, medium: string) => required(media[medium], `medium ${medium}`);

export const fits = (kind: Kind, spec: MediumSpec, { module }: Wiring) =>
  ask(kind, "needs", module, () => kind.needs?.fits(spec) ?? true);

/** Whether campaigns and the page's buttons put a fault on this medium. */
export const isUsualOn = (kind: Kind, spec: MediumSpec, wiring: Wiring) =>
  fits(kind, spec, wiring) && ask(kind, "usualOn", wiring.module, () => kind.usualOn?.(spec) ?? true);

/** Refuses a node, or a port of it, that is not on the medium. */
export function checkTap(spec: MediumSpec, node: string, port: string | undefined, field: string, path: FieldPath) {
  matchName(node, [...new Set(spec.taps.map((tap) => tap.node))], "node on this medium", [...path, field]);
  const ports = spec.taps.filter((tap) => tap.node === node).map((tap) => tap.port);
  if (port) matchName(port, ports, "port", [...path, "port"]);
}

/** Unless the fault names a medium: the port of the node's real program, or else each that leads to another node. */
function adapterOf({ kind, values: { node, medium: chosen } }: Fault, wiring: Wiring, path: FieldPath): Reach {
  const { program, hasFirmware } = wiring.nodes.find(({ name }) => name === node) ?? {};
  const programPort = program?.port;
  if (kind.takesBareDevice && program?.isGuest && !programPort && !chosen) return { taps: [], hasDevice: true };
  const own = Object.entries(wiring.media).flatMap(([medium, spec]) =>
    spec.taps.flatMap(({ node: owner, port }, index) =>
      owner === node && medium === (chosen ?? medium) ? { medium, spec, port, index } : [],
    ),
  );
  const preferred = own.filter(({ spec, port }) => (programPort ? port === programPort : joinsNodes(spec)));
  const taps = (preferred.length > 0 ? preferred : own).filter(({ spec }) => fits(kind, spec, wiring));
  if (taps.length > 0) return { taps, hasDevice: !hasFirmware && taps.some(({ port }) => port === programPort) };
  const reason =
    chosen && own.length === 0 ? `is not on ${chosen}` : `has no port on ${kind.needs?.what ?? "a medium"}`;
  throw new FieldProblem([...path, "node"], `${node} ${reason}, so "${kind.name}" has no meaning for it`);
}

/** Throws a `FieldProblem` for an adapter that has no port on which the fault has a meaning. */
export function reachOf(fault: Fault, wiring: Wiring, path: FieldPath = []): Reach {
  const { medium = "", from, port } = fault.values;
  if (fault.kind.target === "adapter") return adapterOf(fault, wiring, path);
  if (fault.kind.target !== "sender") return { taps: [], hasDevice: false };
  const index = specOf(wiring, medium).taps.findIndex((tap) => tap.node === from && tap.port === (port ?? tap.port));
  return { taps: [{ medium, index }], hasDevice: false };
}
