/** Where a real program attaches to its node. */
import { type FieldPath, FieldProblem, matchName } from "../fields/problem.ts";
import type { Network } from "../network/definition.ts";
import { checkExec } from "./exec-settings.ts";
import type { ScenarioNode } from "./scenario-node.ts";

type NodeTypes = Network["nodeTypes"];

/** The node type that the network offers for programs at a port of this name, if it has one. */
const adapterFor = (port: string, nodeTypes: NodeTypes) =>
  Object.keys(nodeTypes).find((typeName) => nodeTypes[typeName]?.adapterPort === port);

function whyNoPort({ ports }: ScenarioNode, nodeTypes: NodeTypes): string {
  const [bus] = ports;
  const adapter = bus && adapterFor(bus.name, nodeTypes);
  if (adapter) return `a real program cannot take this node's place; give it a node of type "${adapter}"`;
  const aside = bus ? `, and ${bus.medium} needs other hardware than a plain UART` : "";
  return `this node has no serial line or host interface${aside}; remove it`;
}

/** The port that the program takes, or `undefined` if the node's own code talks to the program. */
function portFor(node: ScenarioNode, given: string | undefined, nodeTypes: NodeTypes, path: FieldPath) {
  const { type, ports } = node;
  if (type.takesPeer && !given) return undefined;
  const usual = ports.filter(({ name, kind }) => kind === "line" || name === type.adapterPort);
  const onBuses = ports.filter((port) => port.format && !usual.includes(port) && !adapterFor(port.name, nodeTypes));
  const serial = [...usual, ...onBuses].map(({ name }) => name);
  if (serial.length === 0) throw new FieldProblem(path, whyNoPort(node, nodeTypes));
  const port = given ?? (usual.length === 1 || serial.length === 1 ? serial[0] : undefined);
  if (!port) throw new FieldProblem([...path, "port"], `is missing; choose from ${serial.join(", ")}`);
  return matchName(port, serial, "serial port", [...path, "port"]);
}

/** Checks a node's `tcp` or `exec` field against its ports, and names the port where only one can be meant. */
export function withProgramPlaced(node: ScenarioNode, nodeTypes: NodeTypes): ScenarioNode {
  const { peer, exec } = node;
  const path = ["nodes", node.name, exec ? "exec" : "tcp"];
  if (peer && exec) throw new FieldProblem(path, `cannot go with "tcp"; keep one of them`);
  if ((peer || exec) && node.type.firmware)
    throw new FieldProblem(path, "cannot go with firmware; give the program a node of its own");
  if (exec) {
    checkExec(exec, path);
    const port = portFor(node, exec.port, nodeTypes, path);
    if (!port && exec.direction === "rts") {
      const reason = "cannot be rts, since the program talks to this node and has no driver on a medium; remove it";
      throw new FieldProblem([...path, "direction"], reason);
    }
    return { ...node, exec: { ...exec, port } };
  }
  if (!peer) return node;
  if (!peer.listen === !peer.connect) throw new FieldProblem(path, `needs either "listen" or "connect"`);
  return { ...node, peer: { ...peer, port: portFor(node, peer.port, nodeTypes, path) } };
}
