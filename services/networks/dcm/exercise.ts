import { MASTER_PORT } from "../../../shared/bitbus/bus.ts";
import { Stations } from "../../../shared/bitbus/checks/stations.ts";
import { REGISTER } from "../../../shared/bitbus/controller.ts";
import { MAX_OUTSTANDING } from "../../../shared/bitbus/link/master-channel.ts";
import { RAC, STATUS } from "../../../shared/bitbus/message.ts";
import type { FirmwareOptions } from "../../../shared/bitbus/settings.ts";
import { inMilliseconds } from "../../../shared/faults/sizes.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import type { NodeType } from "../../../shared/kernel/node.ts";
import { formatDuration, MILLISECOND, SECOND } from "../../../shared/kernel/time.ts";
import { type Exercise, type ExerciseContext, nodesOfType } from "../../../shared/network/definition.ts";
import { TOP_SPEED } from "./sample/speed.ts";
import { SLOW_TASK } from "./slow-task.ts";

const MAX_PROBED = 8;

/**
 * The commands that a campaign sends. None deletes a task or changes a descriptor, since no recovery could undo that.
 */
const HARMLESS = [
  RAC.RESET_STATION,
  RAC.GET_FUNCTION_IDS,
  RAC.RAC_PROTECT,
  RAC.EXT_IO_READ,
  RAC.EXT_IO_XOR,
  RAC.EXT_UPLOAD,
  RAC.INT_WRITE,
  RAC.INT_READ,
  RAC.NODE_INFO,
  RAC.UPLOAD_CODE,
  0x7f,
];

type NodeTypes = Readonly<Record<string, NodeType>>;

/** Each slave that a host can reach, with that host. */
function targets(context: ExerciseContext<FirmwareOptions>, nodeTypes: NodeTypes) {
  const stations = new Stations(context);
  const hosts = context.nodes.filter(({ type, settings }) => nodeTypes[type]?.commands.order && !settings.failTest);
  return Object.values(context.media).flatMap(({ taps }) => {
    const master = taps.find(({ port }) => port === MASTER_PORT)?.node;
    if (!master || !hosts.some(({ name }) => name === master)) return [];
    const slaves = taps.map(({ node }) => stations.named(node));
    return slaves.flatMap((slave) => (slave?.sound ? [{ master, node: slave.node, address: slave.address }] : []));
  });
}

/** The types of slave that have no task but RAC, so that a new one is task 1. */
const BARE = ["slave", "joystick", "motor"];

/** Long enough for the download, even on a slow bus. */
const LOAD_NS = 500 * MILLISECOND;

/** Gives a slave a slow task, and so many orders for it that its buffers run out or the orders time out. */
function crowding({ random, fromNs, toNs }: ExerciseContext, master: string, node: number): JsonObject[] {
  const count = random.int(MAX_OUTSTANDING - 2, MAX_OUTSTANDING);
  const atNs = random.between(fromNs, Math.max(fromNs, toNs - LOAD_NS - count * SLOW_TASK.orderNs));
  const order = { at: inMilliseconds(atNs + LOAD_NS), node: master, do: "order", args: { node, task: 1, command: 0 } };
  return [
    { at: inMilliseconds(atNs), node: master, do: "download", args: { node, ...SLOW_TASK.load } },
    ...new Array<JsonObject>(count).fill(order),
  ];
}

export const exerciseOf = (nodeTypes: NodeTypes): Exercise<FirmwareOptions> => ({
  stormNs: 6 * SECOND,
  settleNs: 3 * SECOND,
  workload(context) {
    const { random, fromNs, toNs } = context;
    const reachable = targets(context, nodeTypes);
    const bare = reachable.filter(({ node }) =>
      context.nodes.some(
        ({ name, type, settings }) => name === node && BARE.includes(type) && !settings.code && !settings.systemCalls,
      ),
    );
    const crowded = bare.length > 0 && random.chance(0.25) ? random.pick(bare) : undefined;
    const speed = () => random.int(-TOP_SPEED, TOP_SPEED);
    const burstOfOrders = (): JsonObject[] => {
      const { master, address, node: slave } = random.pick(reachable);
      // A write to on-chip RAM could land in the stack of an 8051 task.
      const hasCode =
        slave === crowded?.node || context.nodes.some(({ name, settings }) => name === slave && settings.code);
      const commands = hasCode ? HARMLESS.filter((command) => command !== RAC.INT_WRITE) : HARMLESS;
      const node = random.chance(0.9) ? address : random.int(0, 255);
      return Array.from({ length: random.int(1, 9) }, () => {
        const data = toHex(random.bytes(2 * random.int(1, 6)));
        const args = { node, task: random.chance(0.9) ? 0 : 7, command: random.pick(commands), data };
        return { node: master, do: "order", args };
      });
    };
    const actions: (() => JsonObject[])[] = [
      ...(reachable.length > 0 ? [burstOfOrders, burstOfOrders, burstOfOrders] : []),
      ...nodesOfType(context, "joystick").map(({ name }) => () => [
        { node: name, do: "move", args: { position: speed() } },
      ]),
      ...nodesOfType(context, "console").map(({ name }) => () => [
        { node: name, do: random.pick(["start", "start", "stop", "speed", "reset-board"]) },
      ]),
    ];
    const entries = Array.from({ length: actions.length > 0 ? random.int(4, 12) : 0 }).flatMap(() => {
      const at = inMilliseconds(random.between(fromNs, toNs));
      return random
        .pick(actions)()
        .map((action) => ({ at, ...action }));
    });
    return crowded ? [...entries, ...crowding(context, crowded.master, crowded.address)] : entries;
  },
  // The first order may be the one that finds a slave restarted; the second lifts any protection.
  probe: (context) =>
    targets(context, nodeTypes)
      .slice(0, MAX_PROBED)
      .flatMap(({ master, address }) => {
        const order = (afterMs: number, command: number, data: number[]) => ({
          at: formatDuration(context.fromNs + afterMs * MILLISECOND),
          node: master,
          do: "order",
          args: { node: address, command, data: toHex(data) },
        });
        const value = { response: STATUS.E_OK, data: toHex([REGISTER.address, address]) };
        return [
          order(0, RAC.RAC_PROTECT, [0]),
          order(300, RAC.RAC_PROTECT, [0]),
          { ...order(600, RAC.EXT_IO_READ, [REGISTER.address, 0]), expect: { value } },
        ];
      }),
});
