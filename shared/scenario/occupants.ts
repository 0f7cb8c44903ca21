/** Puts each kind of guest, or a peer, in its node. */
import { ProgramRefusal } from "../kernel/errors.ts";
import type { GuestSite } from "../kernel/guest.ts";
import type { Inspector } from "../kernel/machines.ts";
import { NodeHost } from "../kernel/node-host.ts";
import { firmwareAt, guestAt, type Occupant, peerAt } from "../kernel/occupant.ts";
import { guestOf } from "./guests.ts";
import type { Scenario } from "./scenario.ts";
import type { ScenarioNode } from "./scenario-node.ts";
import { commandTimes } from "./script.ts";

function refuseToLaunch({ node }: GuestSite): never {
  throw new ProgramRefusal(`node ${node} runs a real program, and only a scenario file that you name may start one`);
}

function occupantOf({ launcher = refuseToLaunch, script }: Scenario, node: ScenarioNode): Occupant | undefined {
  const { exec, peer, name } = node;
  const guest = guestOf(node);
  if (!guest) return peer && peerAt(peer.port);
  const direction = guest.enablePin ? "manual" : "auto";
  if (!exec) return firmwareAt(guest.port, direction, commandTimes(script, name));
  return guestAt(guest.port, { latencyNs: exec.latency, direction }, (site) => launcher({ ...site, spec: exec }));
}

export function hostOf(scenario: Scenario, node: ScenarioNode, inspect?: Inspector): NodeHost {
  return new NodeHost({ ...node, module: scenario.module }, occupantOf(scenario, node), inspect);
}
