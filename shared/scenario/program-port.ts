/** Where a real program attaches to its node. */
import { type FieldPath, FieldProblem, matchName } from "../fields/problem.ts";
import { checkExec } from "./exec-settings.ts";
import type { ScenarioNode } from "./scenario.ts";

/** `undefined` if the node talks to the program itself. */
function portFor({ type, ports }: ScenarioNode, given: string | undefined, path: FieldPath): string | undefined {
  if (type.takesPeer && !given) return undefined;
  const serial = ports.filter(({ name, kind }) => kind === "line" || name === type.adapterPort).map(({ name }) => name);
  if (serial.length === 0) throw new FieldProblem(path, "this node has no serial line or host interface; remove it");
  const port = given ?? (serial.length === 1 ? serial[0] : undefined);
  if (!port) throw new FieldProblem([...path, "port"], `is missing; choose from ${serial.join(", ")}`);
  return matchName(port, serial, "serial port", [...path, "port"]);
}

/** Checks a node's `tcp` or `exec` field against its ports, and names the port where only one can be meant. */
export function withProgramPlaced(node: ScenarioNode): ScenarioNode {
  const { peer, exec } = node;
  const path = ["nodes", node.name, exec ? "exec" : "tcp"];
  if (peer && exec) throw new FieldProblem(path, `cannot go with "tcp"; keep one of them`);
  if (exec) {
    checkExec(exec, path);
    return { ...node, exec: { ...exec, port: portFor(node, exec.port, path) } };
  }
  if (!peer) return node;
  if (!peer.listen === !peer.connect) throw new FieldProblem(path, `needs either "listen" or "connect"`);
  return { ...node, peer: { ...peer, port: portFor(node, peer.port, path) } };
}
