/** Reads a fault as a script writes it, and checks it against the scenario. */
import { parseField, takeField, writeFields } from "../fields/parse.ts";
import { type FieldPath, FieldProblem, findNamed, matchName } from "../fields/problem.ts";
import { faultsOf } from "./catalog.ts";
import { ask, type Fault } from "./kind.ts";
import { checkTap, fits, reachOf, type Wiring } from "./targets.ts";

/** Adds the only medium of the network, or else of the sender. */
function withMedium(fields: Record<string, unknown>, { media }: Wiring): Record<string, unknown> {
  const [given, rest] = takeField(fields, "medium");
  if (given) return fields;
  const all = Object.keys(media);
  const sender = String(takeField(fields, "from")[0]).toLowerCase();
  const candidates =
    all.length === 1 ? all : all.filter((name) => media[name]?.taps.some(({ node }) => node === sender));
  return candidates.length === 1 ? { medium: candidates[0], ...rest } : fields;
}

function checkTarget(fault: Fault, wiring: Wiring, path: FieldPath): void {
  const { kind, values } = fault;
  const { node, medium, from, port } = values;
  const names = wiring.nodes.map(({ name }) => name);
  if (node) matchName(node, names, "node", [...path, "node"]);
  const spec = medium && wiring.media[matchName(medium, Object.keys(wiring.media), "medium", [...path, "medium"])];
  const isOnMedium = spec && (kind.target === "medium" || kind.target === "sender");
  if (isOnMedium && !fits(kind, spec, wiring)) {
    const reason = `${medium} is not ${kind.needs?.what}, so "${kind.name}" has no meaning for it`;
    throw new FieldProblem([...path, "medium"], reason);
  }
  for (const field of kind.nodeFields.filter((each) => values[each] !== undefined)) {
    if (isOnMedium) checkTap(spec, String(values[field]), port, field, path);
    else matchName(String(values[field]), names, "node", [...path, field]);
  }
  const target = wiring.nodes.find(({ name }) => name === (node ?? from));
  if (target && kind.nodeTypes && !kind.nodeTypes.includes(target.type)) {
    const reason = `${target.name} is a ${target.type}, and "${kind.name}" is for a ${kind.nodeTypes.join(" or a ")}`;
    throw new FieldProblem([...path, node ? "node" : "from"], reason);
  }
  if (target?.hasFirmware && kind.notOnFirmware) {
    const reason = `"${kind.name}" has no meaning for ${target.name}, since ${kind.notOnFirmware}`;
    throw new FieldProblem([...path, "node"], reason);
  }
  if (target?.program && kind.span === "taken") {
    const reason = `a real program is in the place of ${target.name}, and only an emulated node can act out "${kind.name}"`;
    throw new FieldProblem([...path, "node"], reason);
  }
  reachOf(fault, wiring, path);
}

export function readFault(written: Record<string, unknown>, wiring: Wiring, path: FieldPath): Fault {
  const [given, fields] = takeField(written, "fault");
  const kind = findNamed(String(given), faultsOf(wiring.network), "fault", [...path, "fault"]);
  const complete = kind.target === "medium" || kind.target === "sender" ? withMedium(fields, wiring) : fields;
  const fault = ask(kind, "fields", wiring.module, (): Fault => {
    const values = parseField(kind.schema, complete, path);
    return { fault: kind.name, kind, values, written: { fault: kind.name, ...writeFields(kind.schema, values) } };
  });
  checkTarget(fault, wiring, path);
  const refuse = (field: string, reason: string) => {
    throw new FieldProblem([...path, field], reason);
  };
  ask(kind, "validate", wiring.module, () => kind.validate?.(fault.values, { ...wiring, refuse }));
  return fault;
}
