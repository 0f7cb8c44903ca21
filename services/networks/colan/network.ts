import { FieldProblem } from "../../../shared/fields/problem.ts";
import { assert } from "../../../shared/kernel/assert.ts";
import { MINUTE } from "../../../shared/kernel/time.ts";
import { asynchronous } from "../../../shared/media/framing.ts";
import { bus, line, type MediumSpec } from "../../../shared/media/spec.ts";
import { defineNetwork, type Plan } from "../../../shared/network/definition.ts";
import { acknowledgedDelivered } from "./checks/acknowledged-delivered.ts";
import { deliveredIntact } from "./checks/delivered-intact.ts";
import { deliveredOnce } from "./checks/delivered-once.ts";
import { noStarvation } from "./checks/no-starvation.ts";
import { printOrder } from "./checks/print-order.ts";
import { statusExact } from "./checks/status-exact.ts";
import { WEAKNESSES } from "./checks/weaknesses.ts";
import { decode } from "./decode.ts";
import { exerciseOf } from "./exercise.ts";
import { figures } from "./figures.ts";
import { instrument } from "./instrument.ts";
import { metrics } from "./metrics.ts";
import { namesOfTasks, type TaskDefinition } from "./niu/task-definition.ts";
import { nodesOf, nodeWith } from "./node.ts";
import { BUS, highestAddress, type Options, optionFields, pcLineOf, timingOf } from "./options.ts";

const BUS_BIT_RATE = { "1988": 9600, improved: 100_000 };
const PC_LINE = { framing: asynchronous(), bitRate: 9600 };

/** Ours. It keeps 255 nodes well within the 4,000 ft of section 2.4. */
const METRES_BETWEEN_NODES = 2;

function checkAddresses(plan: Plan<Options>): void {
  const owners = new Map<number, string>();
  for (const { name, settings } of nodesOf(plan)) {
    const refuse = (reason: string) => new FieldProblem(["nodes", name, "address"], `${settings.address} ${reason}`);
    const highest = highestAddress(plan.options);
    if (settings.address > highest) {
      throw refuse(`is beyond the switch, which goes up to ${highest}; for up to 255, add options: { switchBits: 8 }`);
    }
    const owner = owners.get(settings.address);
    if (owner) throw refuse(`is already the address of ${owner}; give each node its own`);
    owners.set(settings.address, name);
  }
}

/** The bus, and within each node the line from its PC to its NIU. */
function media(plan: Plan<Options>): Record<string, MediumSpec> {
  checkAddresses(plan);
  const bitRate = plan.mediumSettings(BUS).bitRate ?? BUS_BIT_RATE[plan.options.variant];
  const cable = bus({
    framing: asynchronous({ ninthBit: true }),
    bitRate,
    dominant: 1,
    carrierHoldNs: timingOf(plan.options, bitRate).carrierHoldNs,
    taps: plan.nodes.map(({ name }, index) => ({ node: name, port: BUS, position: index * METRES_BETWEEN_NODES })),
  });
  const pcLines = plan.nodes.map(({ name }) => [
    pcLineOf(name),
    line({ ...PC_LINE, taps: ["pc", "host"].map((port) => ({ node: name, port })) }),
  ]);
  return { [BUS]: cable, ...Object.fromEntries(pcLines) };
}

/** A node whose NIU has a user's tasks in its library, beside the stock ones. */
export interface UserNiu {
  /** What `describe` says of the node type. */
  readonly summary?: string;
  readonly tasks: readonly TaskDefinition[];
}

/** The `colan` network with further node types: a PC, and an NIU with the given TASKMASTER tasks. */
export function withNius(nius: Readonly<Record<string, UserNiu>>) {
  const tasksByType = new Map(Object.entries(nius).map(([type, { tasks }]) => [type, tasks]));
  for (const [type, tasks] of tasksByType) {
    assert(type !== "node", "colan already has a node type named node");
    assert(Array.isArray(tasks), `NIU ${type} needs a list of tasks`);
  }
  const names = namesOfTasks([...tasksByType.values()]);
  const ownTypes = Object.entries(nius).map(
    ([type, { tasks, summary }]) =>
      [
        type,
        nodeWith(summary ?? `A PC, and an NIU with ${tasks.map(({ name }) => name).join(", ")}`, tasks, names),
      ] as const,
  );
  return defineNetwork({
    name: "colan",
    title: "COLAN IV",
    summary:
      "A CSMA/CD network on telephone wire, built at Oregon State University in 1988 for mail, a shared printer and distributed control.",
    defaultDurationNs: 5 * MINUTE,
    options: optionFields,
    nodeTypes: {
      node: nodeWith("An IBM PC and its network interface unit (NIU), silent until asked", [], names),
      ...Object.fromEntries(ownTypes),
    },
    standardNodes: () =>
      Object.fromEntries([1, 2, 3, 4].map((address) => [`node-${address}`, { type: "node", address }])),
    media,
    decode: (bytes, context) => decode(bytes, context, names),
    // Not 149, which Wireshark takes for Apple's PKTAP.
    capture: (medium) => ({ linkType: medium === BUS ? 148 : 153 }),
    checks: [deliveredOnce, deliveredIntact, acknowledgedDelivered, printOrder, noStarvation, statusExact],
    weaknesses: WEAKNESSES,
    metrics,
    exercise: exerciseOf(tasksByType),
    figures,
    instrument,
  });
}

export const colan = withNius({});
