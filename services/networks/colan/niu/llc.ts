/**
 * Logical link control at the sender (section 4.4.1). A packet to one node must be acknowledged
 * within the time-out, and gets three tries; collisions are the MAC's affair and do not count. A
 * broadcast goes once, unacknowledged. In 1988 a message is one packet, and any 06 will do for its ACK.
 */
import { assign, setup } from "xstate";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { BROADCAST, TRIES } from "../options.ts";
import type { Packet, PacketFormat } from "../packets/format.ts";

export type Outcome = "acknowledged" | "broadcast" | "failed";

type Packets = ReturnType<PacketFormat["packetsOf"]>;

export interface LlcIo {
  readonly ackTimeoutNs: Ns;
  transmit(bytes: Uint8Array): void;
  expectAck(expected: boolean): void;
  retrying(attempt: number): void;
  conclude(outcome: Outcome): void;
}

type LlcEvent =
  { type: "send"; destination: number; packets: Packets } | { type: "transmitted" } | { type: "ack"; packet?: Packet };

interface LlcContext {
  readonly io: LlcIo;
  readonly destination: number;
  /** The message's remaining packets. The first is the one that is being sent. */
  readonly packets: Packets;
  readonly tries: number;
}

export const llcMachine = setup({
  types: { context: {} as LlcContext, events: {} as LlcEvent, input: {} as LlcIo },
  guards: {
    isBroadcast: ({ context }) => context.destination === BROADCAST,
    hasPacket: ({ context }) => context.packets.length > 0,
    hasTriesLeft: ({ context }) => context.tries < TRIES,
    answersOurs: ({ context, event }) => {
      const ours = context.packets[0]?.sequence;
      if (!ours) return true;
      const ack = event.type === "ack" ? event.packet : undefined;
      return (
        ack?.source === context.destination &&
        ack.sequence?.message === ours.message &&
        ack.sequence.index === ours.index
      );
    },
  },
  actions: {
    take: assign(({ event }) =>
      event.type === "send" ? { destination: event.destination, packets: event.packets, tries: 0 } : {},
    ),
    advance: assign({ packets: ({ context }) => context.packets.slice(1), tries: 0 }),
    countTry: assign({ tries: ({ context }) => context.tries + 1 }),
    transmit: ({ context: { io, packets } }) => packets[0] && io.transmit(packets[0].bytes),
    expectAck: ({ context }) => context.io.expectAck(true),
    stopExpecting: ({ context }) => context.io.expectAck(false),
    noteRetry: ({ context }) => context.io.retrying(context.tries + 1),
    conclude: ({ context }, outcome: Outcome) => context.io.conclude(outcome),
  },
  delays: { ackTimeout: ({ context }) => context.io.ackTimeoutNs },
}).createMachine({
  id: "colan-llc",
  context: ({ input }) => ({ io: input, destination: BROADCAST, packets: [], tries: 0 }),
  initial: "idle",
  states: {
    idle: {
      on: { send: { target: "transmitting", actions: "take" } },
    },
    transmitting: {
      entry: ["countTry", "transmit"],
      on: { transmitted: [{ guard: "isBroadcast", target: "packetDone" }, { target: "awaitingAck" }] },
    },
    awaitingAck: {
      entry: "expectAck",
      exit: "stopExpecting",
      on: { ack: { guard: "answersOurs", target: "packetDone" } },
      after: {
        ackTimeout: [
          { guard: "hasTriesLeft", target: "transmitting", actions: "noteRetry" },
          { target: "idle", actions: { type: "conclude", params: "failed" } },
        ],
      },
    },
    packetDone: {
      entry: "advance",
      always: [
        { guard: "hasPacket", target: "transmitting" },
        { guard: "isBroadcast", target: "idle", actions: { type: "conclude", params: "broadcast" } },
        { target: "idle", actions: { type: "conclude", params: "acknowledged" } },
      ],
    },
  },
});
