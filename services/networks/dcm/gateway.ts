/**
 * The intelligent repeater of section 13.6.1: an iRCB 44/10, a slave on one bus, with an iSBX 344 that
 * is the master of another. A task on the first relays orders through the FIFO, one at a time.
 *
 * The envelope is ours. An order to task 1 has the far node and the far task as its first two data
 * bytes; its command and the rest of its data are passed on, and the reply comes back the same way.
 */
import { MASTER_PORT } from "../../../shared/bitbus/bus.ts";
import { Controller } from "../../../shared/bitbus/controller.ts";
import { type Calls, EVENT, type System, WAIT_FOREVER } from "../../../shared/bitbus/executive/task.ts";
import { FifoEnd } from "../../../shared/bitbus/hardware/fifo.ts";
import { MAX_OUTSTANDING, masterMachine } from "../../../shared/bitbus/link/master-channel.ts";
import { slaveMachine } from "../../../shared/bitbus/link/slave-machine.ts";
import {
  answers,
  isReset,
  isSlaveAddress,
  lengthOf,
  type Message,
  newOrder,
  replyTo,
  STATUS,
} from "../../../shared/bitbus/message.ts";
import { name } from "../../../shared/fields/fields.ts";
import { defineNode } from "../../../shared/kernel/node.ts";
import { MILLISECOND } from "../../../shared/kernel/time.ts";
import { keepsCode, monitorCommands, terminal, withConsole } from "./board.ts";
import { ircbCommands } from "./ircb.ts";
import { bootSlave, type SlaveEnv, slaveSettingsAt } from "./slave.ts";

const ENVELOPE_BYTES = 2;
const NAP_TICKS = 50;

/** The far nodes that a reset has reached. A reset has no reply, so the relay waits for its node to appear here. */
type DeliveredResets = Set<number>;

class Relay {
  readonly #system: System;
  readonly #maxNaps: number;
  readonly #resets: DeliveredResets;
  readonly #backlog: Message[] = [];

  constructor(system: System, maxNaps: number, resets: DeliveredResets) {
    this.#resets = resets;
    this.#system = system;
    this.#maxNaps = maxNaps;
  }

  *run(): Calls {
    for (;;) {
      const order = this.#backlog.shift();
      if (order) yield* this.#send(yield* this.#relay(order));
      else yield* this.#receive(WAIT_FOREVER);
    }
  }

  *#relay(order: Message): Calls<Message> {
    const [node = 0, destinationTask = 0] = order.data;
    if (order.data.length < ENVELOPE_BYTES || destinationTask > 15) return replyTo(order, STATUS.E_PROTOCOL_ERROR);
    if (!isSlaveAddress(node)) return replyTo(order, STATUS.E_NO_DESTINATION_DEVICE);
    const far = newOrder({
      node,
      destinationTask,
      sourceExtension: true,
      sourceTask: this.#system.taskId,
      command: order.command,
      data: order.data.subarray(ENVELOPE_BYTES),
    });
    this.#resets.clear();
    yield* this.#send(far);
    for (let naps = 0; naps < this.#maxNaps; naps++) {
      const message = yield* this.#receive(NAP_TICKS);
      if (isReset(far) && this.#resets.has(node)) return replyTo(order, STATUS.E_OK);
      if (!message?.reply || !answers(message, far)) continue;
      const reply = replyTo(order, message.command, [node, destinationTask, ...message.data]);
      if (lengthOf(reply) <= this.#system.bufferBytes) return reply;
      break;
    }
    return replyTo(order, STATUS.E_PROTOCOL_ERROR);
  }

  /** Frees each buffer at once, so that waiting orders cannot fill them all and keep out the far bus's reply. */
  *#receive(timeoutTicks: number): Calls<Message | undefined> {
    const { message } = yield* this.#system.wait(EVENT.message, timeoutTicks);
    if (!message) return undefined;
    yield* this.#system.deallocate(message.buffer);
    // A master cannot have more orders outstanding than this, so it must have given up on the oldest.
    if (!message.reply && this.#backlog.push(message) > MAX_OUTSTANDING) this.#backlog.shift();
    return message;
  }

  *#send(message: Message): Calls {
    for (let naps = 0; naps < this.#maxNaps; naps++) {
      const buffer = yield* this.#system.allocate();
      if (buffer !== 0) return yield* this.#system.sendMessage({ ...message, buffer });
      yield* this.#receive(NAP_TICKS);
    }
  }
}

export const gateway = defineNode({
  summary: "An iRCB 44/10 with an iSBX 344: a slave on one bus and the master of another",
  settings: slaveSettingsAt(1).extend({
    farBus: name().default("far-bus").describe("The bus that it is master of, by default at 62.5 kbit/s"),
  }),
  commands: { ...ircbCommands, ...monitorCommands },
  machines: [slaveMachine, masterMachine],
  console: terminal("iRCB 44/10"),
  usesDisk: keepsCode,
  boot(env: SlaveEnv) {
    const { settings, options } = env;
    const [farFifo, fifo] = FifoEnd.pair();
    const maxNaps = MAX_OUTSTANDING + Math.ceil(options.orderTimeout / (NAP_TICKS * MILLISECOND));
    const resets: DeliveredResets = new Set();
    const run = (system: System) => new Relay(system, maxNaps, resets).run();
    const { handlers, view } = bootSlave(env, { fifo, tasks: [{ name: "relay", priority: 2, functionId: 0x80, run }] });
    // The user's code, and the disk that keeps it, are the iRCB's.
    const codeDevice = settings.codeDevice === "nvram" ? "ram" : settings.codeDevice;
    const farSettings = { ...settings, code: undefined, codeDevice };
    const far = new Controller(env, { port: env.port(MASTER_PORT), address: 0, settings: farSettings, fifo: farFifo });
    far.onResetDelivered = (node) => resets.add(node);
    return { commands: withConsole(env, ircbCommands, handlers), view: () => ({ ...view(), far: far.view }) };
  },
});
