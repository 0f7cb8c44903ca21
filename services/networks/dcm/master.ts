import * as z from "zod";
import { MASTER_PORT } from "../../../shared/bitbus/bus.ts";
import { Controller } from "../../../shared/bitbus/controller.ts";
import { FifoEnd } from "../../../shared/bitbus/hardware/fifo.ts";
import { PORT } from "../../../shared/bitbus/hardware/parallel-ports.ts";
import { PEER_BYTES_PER_SECOND, PeerHost } from "../../../shared/bitbus/host/peer-host.ts";
import { masterMachine } from "../../../shared/bitbus/link/master-channel.ts";
import { HEADER_BYTES, newOrder, RAC } from "../../../shared/bitbus/message.ts";
import { type FirmwareOptions, slaveAddress } from "../../../shared/bitbus/settings.ts";
import { flag, hexBytes, integer } from "../../../shared/fields/fields.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import { defineNode, type NodeEnv, type Reply } from "../../../shared/kernel/node.ts";
import type { Peer } from "../../../shared/kernel/peer.ts";
import {
  type BoardHandlers,
  type Fitted,
  inspectCommand,
  keepsCode,
  masterSettings,
  monitorCommands,
  terminal,
  withConsole,
} from "./board.ts";
import { download, downloadCommand } from "./download.ts";
import { isUndelivered, OrderDesk, QUEUE_IS_FULL } from "./order-desk.ts";

export const masterCommands = {
  order: {
    summary: "Sends an order and gives its reply's response and data; a delivered reset has no response",
    args: z.object({
      node: integer(0, 255).describe("The slave's address, or 0xFF for the master's own controller"),
      task: integer(0, 15).default(0).describe("The destination task; 0 is remote access and control"),
      command: integer(0, 255).describe("The command byte"),
      data: hexBytes(0, 248).default(new Uint8Array()).describe("The bytes after the header"),
      extension: flag().default(false).describe("The task is on the slave's extension"),
    }),
  },
  scan: {
    summary: "Reads one I/O port on each of some slaves, back to back, until the next scan",
    args: z.object({
      slaves: z.array(slaveAddress).max(250).default([]).describe("Their addresses; none stops the scan"),
      port: integer(0, 255).default(PORT.B).describe("The offset from FF00"),
    }),
  },
  download: downloadCommand,
  "reset-board": { summary: "Resets the iSBX 344 through its FIFO", args: z.object({}) },
  inspect: inspectCommand,
};

type MasterEnv = NodeEnv<z.output<typeof masterSettings>, FirmwareOptions>;

/** An iSBX 344 as the master of its bus. */
function fitBoard(env: MasterEnv, fitted: Fitted = {}) {
  const { settings } = env;
  const [fifo, hostSide] = FifoEnd.pair();
  const port = env.port(MASTER_PORT);
  return { controller: new Controller(env, { port, address: settings.address, settings, fifo, ...fitted }), hostSide };
}

/** The board, and the host computer that it is plugged into. */
export function bootMaster(env: MasterEnv, fitted: Fitted = {}) {
  const { settings } = env;
  const { controller, hostSide } = fitBoard(env, fitted);
  const desk = new OrderDesk(env, hostSide);
  controller.onResetDelivered = (node) => desk.resetDelivered(node);
  const longestData = (settings.messageLength ?? env.options.messageLength) - HEADER_BYTES;
  let scans = 0;

  const handlers: BoardHandlers<typeof masterCommands> = {
    order({ node, task, command, data, extension }, reply) {
      if (data.length > longestData) {
        reply.fail(`the data is ${data.length} bytes, and a message holds ${longestData}; raise messageLength`);
        return;
      }
      const order = newOrder({ node, destinationTask: task, destinationExtension: extension, command, data });
      const queued = desk.submit(order, (answer) =>
        reply.ok({ response: answer?.command ?? null, data: toHex(answer?.data ?? []) }),
      );
      if (!queued) reply.fail(QUEUE_IS_FULL);
    },
    scan({ slaves, port }, reply) {
      const scan = ++scans;
      const orders = slaves.map((node) => newOrder({ node, command: RAC.EXT_IO_READ, data: [port, 0] }));
      const read = (index: number) => {
        const order = scan === scans ? orders[index] : undefined;
        if (!order || desk.submit(order, () => read((index + 1) % orders.length))) return;
        env.print(`The scan has stopped: ${QUEUE_IS_FULL}\n`);
      };
      read(0);
      reply.ok();
    },
    download: (args, reply) => download(desk, args, longestData, reply),
    inspect: (_, reply) => reply.ok(controller.inspect()),
    dump: (args, reply) => controller.dump(args, reply),
    "reset-board"(_, reply) {
      desk.resetBoard();
      reply.ok();
    },
  };
  return { desk, handlers, view: () => ({ ...controller.view, orders: { ...desk.counts } }) };
}

/** The board, with a real program for its host. */
function bootForPeer(env: MasterEnv, peer: Peer, fitted: Fitted = {}) {
  const { controller, hostSide } = fitBoard(env, fitted);
  const host = new PeerHost(env, peer, hostSide);
  const orders = { answered: 0, failed: 0 };
  host.onReply = ({ command: response }) => {
    orders[isUndelivered(response) ? "failed" : "answered"]++;
    env.note("order-ended", { response });
  };
  const refuse = (_: unknown, reply: Reply) => reply.fail("a real program is this board's host");
  const handlers: BoardHandlers<typeof masterCommands> = {
    order: refuse,
    scan: refuse,
    download: refuse,
    inspect: (_, reply) => reply.ok(controller.inspect()),
    dump: (args, reply) => controller.dump(args, reply),
    "reset-board"(_, reply) {
      host.resetBoard();
      reply.ok();
    },
  };
  return { handlers, view: () => ({ ...controller.view, orders: { ...orders } }) };
}

export function masterWith(summary: string, fitted: Fitted = {}) {
  return defineNode({
    summary,
    settings: masterSettings,
    commands: { ...masterCommands, ...monitorCommands },
    machines: [masterMachine],
    console: terminal("iSBX 344 host"),
    takesPeer: { bytesPerSecond: PEER_BYTES_PER_SECOND },
    usesDisk: keepsCode,
    boot(env: MasterEnv) {
      const { handlers, view } = env.peer ? bootForPeer(env, env.peer, fitted) : bootMaster(env, fitted);
      return { commands: withConsole(env, masterCommands, handlers), view };
    },
  });
}
