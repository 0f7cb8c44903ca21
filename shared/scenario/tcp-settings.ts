import { z } from "zod";
import type { NodeSpec } from "../kernel/node-host.ts";
import type { MediumSpec } from "../media/spec.ts";
import { endpoint, flag, name } from "./fields.ts";
import { FieldProblem, matchName } from "./problem.ts";

/** A node's `tcp` field: where a real program attaches. */
export const tcpSettings = z.object({
  listen: endpoint().optional().describe("Wait for the program here; on loopback unless an address is given"),
  connect: endpoint().optional().describe("Call the program there, until it answers"),
  telnet: flag().default(false).describe("Speak telnet, as SIMH's serial lines do, instead of raw bytes"),
  port: name().optional().describe("Which of the node's serial ports the program takes, if it has several"),
});

export type TcpSettings = z.output<typeof tcpSettings>;

/** Checks a node's `tcp` field against its ports, and names the port where only one can be meant. */
export function withPeerPlaced<Node extends NodeSpec & { readonly peer?: TcpSettings }>(
  node: Node,
  media: Readonly<Record<string, MediumSpec>>,
): Node {
  const { peer } = node;
  if (!peer) return node;
  const path = ["nodes", node.name, "tcp"];
  if (!peer.listen === !peer.connect) throw new FieldProblem(path, `needs either "listen" or "connect"`);
  if (node.type.takesPeer && !peer.port) return node;
  const serial = node.ports.filter(({ medium }) => media[medium]?.kind === "line").map((port) => port.name);
  if (serial.length === 0) throw new FieldProblem(path, "this node has no serial line or host interface; remove it");
  const port = peer.port ?? (serial.length === 1 ? serial[0] : undefined);
  if (!port) throw new FieldProblem([...path, "port"], `is missing; choose from ${serial.join(", ")}`);
  return { ...node, peer: { ...peer, port: matchName(port, serial, "serial port", [...path, "port"]) } };
}
