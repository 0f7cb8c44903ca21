import { type Attachment, bitbus, MASTER_PORT, SDLC_CAPTURE, SLAVE_PORT } from "../../../shared/bitbus/bus.ts";
import { linkRecovers } from "../../../shared/bitbus/checks/link-recovers.ts";
import { runsOnce } from "../../../shared/bitbus/checks/runs-once.ts";
import { speaksWhenAsked } from "../../../shared/bitbus/checks/speaks-when-asked.ts";
import { LINK_WEAKNESSES } from "../../../shared/bitbus/checks/stations.ts";
import { decodeBitbus } from "../../../shared/bitbus/decode.ts";
import { checkDefinitions } from "../../../shared/bitbus/executive/descriptors.ts";
import { whyCodeDoesNotFit } from "../../../shared/bitbus/hardware/code-site.ts";
import { Memory } from "../../../shared/bitbus/hardware/memory.ts";
import { checkDevices } from "../../../shared/bitbus/hardware/user-device.ts";
import { slaveMachine } from "../../../shared/bitbus/link/slave-machine.ts";
import { type FirmwareOptions, firmwareOptions } from "../../../shared/bitbus/settings.ts";
import { FieldProblem } from "../../../shared/fields/problem.ts";
import { assert } from "../../../shared/kernel/assert.ts";
import { MINUTE } from "../../../shared/kernel/time.ts";
import type { MediumSpec } from "../../../shared/media/spec.ts";
import { defineNetwork, type Network, type Plan } from "../../../shared/network/definition.ts";
import { type BoardSettings, MAIN_BUS, type UserBoard } from "./board.ts";
import { orderEnds } from "./checks/order-ends.ts";
import { exerciseOf } from "./exercise.ts";
import { figures } from "./figures.ts";
import { gateway } from "./gateway.ts";
import { instrument } from "./instrument.ts";
import { ircbMasterWith } from "./ircb.ts";
import { masterWith } from "./master.ts";
import { metrics } from "./metrics.ts";
import { consoleMaster } from "./sample/console-master.ts";
import { display } from "./sample/display.ts";
import { joystick } from "./sample/joystick.ts";
import { motor } from "./sample/motor.ts";
import { slaveWith } from "./slave.ts";

const MAIN_BIT_RATE = 375_000;
const FAR_BIT_RATE = 62_500;

const STOCK = {
  master: masterWith("An iSBX 344 on a host that sends only what it is told to"),
  slave: slaveWith("A bare iRCB 44/10, with the RAC task alone"),
  "ircb-master": ircbMasterWith("An iRCB 44/10 as a master with no host: the tasks in its `code` send the orders"),
  gateway,
  console: consoleMaster,
  joystick,
  display,
  motor,
};

const WITH_ROLE = { slave: slaveWith, master: masterWith, "ircb-master": ircbMasterWith };

function checkCode(node: string, settings: BoardSettings): void {
  const reason = settings.code && whyCodeDoesNotFit(new Memory(settings, []), settings.code);
  if (reason) throw new FieldProblem(["nodes", node, "code"], reason);
}

/** The main bus, and one more for each gateway. */
function media(plan: Plan<FirmwareOptions>, nodeTypes: Network["nodeTypes"]): Record<string, MediumSpec> {
  const buses = new Map<string, Attachment[]>([[MAIN_BUS, []]]);
  for (const { name, type, settings } of plan.nodes) {
    if (type !== "gateway") continue;
    const farBus = String(settings.farBus);
    if (farBus === settings.bus) throw new FieldProblem(["nodes", name, "farBus"], "is the gateway's own bus");
    buses.set(farBus, [...(buses.get(farBus) ?? []), { node: name, port: MASTER_PORT }]);
  }
  for (const { name, type, settings } of plan.nodes) {
    const { bus, bitRate } = settings as BoardSettings;
    checkCode(name, settings as BoardSettings);
    const port = nodeTypes[type]?.machines.includes(slaveMachine) ? SLAVE_PORT : MASTER_PORT;
    const attachments = buses.get(bus);
    if (!attachments) {
      const reason = `no gateway leads to "${bus}"; choose from ${[...buses.keys()].join(", ")}`;
      throw new FieldProblem(["nodes", name, "bus"], reason);
    }
    attachments.push({ node: name, port, bitRate });
  }
  return Object.fromEntries(
    [...buses].map(([name, taps]) => [
      name,
      bitbus(plan, name, name === MAIN_BUS ? MAIN_BIT_RATE : FAR_BIT_RATE, taps),
    ]),
  );
}

/** The `dcm` network with further node types: boards with the given iRMX 51 tasks and devices. */
export function withBoards(boards: Readonly<Record<string, UserBoard>>) {
  const nodeTypes: Record<string, (typeof STOCK)[keyof typeof STOCK]> = { ...STOCK };
  for (const [name, { role = "slave", tasks = [], devices = [], summary }] of Object.entries(boards)) {
    // A module may have used this name before the network did.
    assert(name === "ircb-master" || !Object.hasOwn(STOCK, name), `dcm already has a node type named ${name}`);
    checkDefinitions(tasks);
    checkDevices(devices);
    assert(Object.hasOwn(WITH_ROLE, role), `board ${name}: role may be ${Object.keys(WITH_ROLE).join(", ")}`);
    const described = summary ?? `A board with ${[...tasks, ...devices].map((part) => part.name).join(", ")}`;
    nodeTypes[name] = WITH_ROLE[role](described, { tasks, userDevices: devices });
  }
  return defineNetwork({
    name: "dcm",
    title: "Intel Distributed Control Modules",
    summary: "Intel's BITBUS: a master and up to 250 slaves on SDLC, each an 8044 that runs the iRMX 51 executive.",
    defaultDurationNs: MINUTE,
    options: firmwareOptions,
    nodeTypes,
    standardNodes: () => ({
      master: { type: "console" },
      joystick: { type: "joystick" },
      display: { type: "display" },
      motor: { type: "motor" },
    }),
    media: (plan) => media(plan, nodeTypes),
    decode: (bytes) => decodeBitbus(bytes),
    capture: () => SDLC_CAPTURE,
    checks: [orderEnds, runsOnce, speaksWhenAsked, linkRecovers],
    weaknesses: LINK_WEAKNESSES,
    metrics,
    exercise: exerciseOf(nodeTypes),
    figures,
    instrument,
  });
}

export const dcm = withBoards({});
