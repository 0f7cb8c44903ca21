/**
 * The BITBUS device driver. Jobs queue for it one transaction at a time, an order and its reply, and
 * so their traffic interleaves. When a station's extension does not answer, it sends RESET_STATION to
 * that station's controller and OFFLINE to its own before it reports the failure.
 *
 * Successive transactions have different source tasks, so a late reply matches no later order (ours).
 */

import { type Actor, setup } from "xstate";
import type { ProceduralHandler } from "../../../../shared/bitbus/host/irmx510.ts";
import { answers, type Message, NODE, newOrder, RAC, STATUS } from "../../../../shared/bitbus/message.ts";
import { hex } from "../../../../shared/kernel/bytes.ts";
import { MILLISECOND, type Ns } from "../../../../shared/kernel/time.ts";
import { emitPacket, FUNCTION, type FunctionName, type Packet, parsePacket } from "../protocol.ts";
import type { MasterEnv } from "./settings.ts";

/** A reset has no reply, so the driver waits this long for it to be delivered. The value is ours. */
export const RECOVERY_STEP_NS = 50 * MILLISECOND;

const SOURCE_TASKS = 8;

interface Transaction {
  readonly station: number;
  readonly name: FunctionName;
  readonly packet: Partial<Packet>;
  /** The command byte: how many bytes to upload or download. */
  readonly count?: number;
  /** A string is why no reply came. */
  done(outcome: Packet | string): void;
}

export const driverMachine = setup({
  types: {
    context: {} as { driver: Driver },
    events: {} as { type: "transaction" | "reply" | "error" },
    input: {} as Driver,
  },
  actions: {
    sendOrder: ({ context }) => context.driver.sendOrder(),
    resetStation: ({ context }) => context.driver.resetStation(),
    declareOffline: ({ context }) => context.driver.declareOffline(),
    resetOwnBoard: ({ context }) => context.driver.resetOwnBoard(),
    complete: ({ context }) => context.driver.complete(),
  },
  delays: { transactionTimeout: ({ context }) => context.driver.timeoutNs, recoveryStep: RECOVERY_STEP_NS },
}).createMachine({
  id: "bitbus-driver",
  context: ({ input }) => ({ driver: input }),
  initial: "idle",
  states: {
    idle: { on: { transaction: "awaitingReply" } },
    awaitingReply: {
      entry: "sendOrder",
      after: { transactionTimeout: "resettingStation" },
      on: { reply: { target: "idle", actions: "complete" }, error: "resettingStation" },
    },
    resettingStation: {
      entry: "resetStation",
      after: { recoveryStep: "declaringOffline" },
      on: { error: "declaringOffline" },
    },
    declaringOffline: {
      entry: "declareOffline",
      after: { recoveryStep: { target: "idle", actions: ["resetOwnBoard", "complete"] } },
      on: { reply: { target: "idle", actions: "complete" } },
    },
  },
});

export class Driver {
  readonly timeoutNs: Ns;
  readonly #env: MasterEnv;
  readonly #handler: ProceduralHandler;
  readonly #machine: Actor<typeof driverMachine>;
  /** The first transaction is under way. The queue is bounded, since each job has at most one and jobs are limited. */
  readonly #queue: Transaction[] = [];
  #order: Message | undefined;
  #outcome: Packet | string = "";
  #sourceTask = 0;

  constructor(env: MasterEnv, handler: ProceduralHandler) {
    this.timeoutNs = env.settings.transactionTimeout;
    this.#env = env;
    this.#handler = handler;
    this.#machine = env.start(driverMachine, this);
    handler.onWaiting = () => this.#take(handler.receive());
  }

  transact(transaction: Transaction): void {
    if (this.#queue.push(transaction) === 1) this.#machine.send({ type: "transaction" });
  }

  sendOrder(): void {
    const [first] = this.#queue;
    if (!first) return;
    const { station, name, packet, count } = first;
    const data = emitPacket(name, "order", packet);
    this.#outcome = `station ${station} does not answer`;
    this.#send({ node: station, destinationExtension: true, destinationTask: FUNCTION[name], command: count, data });
  }

  resetStation(): void {
    this.#send({ node: this.#queue[0]?.station, command: RAC.RESET_STATION });
  }

  declareOffline(): void {
    this.#send({ node: NODE.overFifo, command: RAC.OFFLINE, data: [this.#queue[0]?.station ?? 0] });
  }

  resetOwnBoard(): void {
    this.#env.note("own-board-reset");
    this.#handler.resetBoard();
  }

  complete(): void {
    const finished = this.#queue.shift();
    this.#order = undefined;
    if (this.#queue.length > 0) this.#machine.send({ type: "transaction" });
    finished?.done(this.#outcome);
  }

  #send(fields: Parameters<typeof newOrder>[0]): void {
    this.#sourceTask = (this.#sourceTask + 1) % SOURCE_TASKS;
    this.#order = { ...newOrder(fields), sourceExtension: true, sourceTask: this.#sourceTask };
    this.#handler.transmit(this.#order);
  }

  #take(message: Message | undefined): void {
    const [first] = this.#queue;
    if (!message?.reply || !first || !this.#order || !answers(message, this.#order)) return;
    let succeeded = message.command === STATUS.E_OK;
    if (message.destinationExtension) {
      const packet = succeeded ? parsePacket(first.name, "reply", message.data) : undefined;
      this.#outcome = packet ?? `station ${first.station} does not answer (error ${hex(message.command)})`;
      succeeded = packet !== undefined;
    }
    this.#machine.send({ type: succeeded ? "reply" : "error" });
  }
}
