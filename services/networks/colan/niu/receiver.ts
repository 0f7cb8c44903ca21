/**
 * The receiving side of the data link (sections 4.4 and 5.3.4). In idle mode SM2 is set, and only
 * an address wakes the NIU. In input mode it takes every character to the end of the packet. A good
 * packet is acknowledged at once, unless it is a broadcast; any other gets silence. Only the improved
 * variant can tell a repeat. A monitoring NIU hears everything and answers nothing.
 */
import { setup } from "xstate";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { BROADCAST } from "../options.ts";
import type { Packet } from "../packets/format.ts";

export interface ReceiverIo {
  readonly address: number;
  /** An unfinished packet is abandoned after this long. */
  readonly silenceNs: Ns;
  isArriving(): boolean;
  hearEverything(wanted: boolean): void;
  abandon(): void;
  isRepeat(packet: Packet): boolean;
  /** Why the packet cannot be taken now, if it cannot. */
  refusal(packet: Packet): string | undefined;
  acknowledge(packet: Packet): void;
  accept(packet: Packet): void;
  passAck(packet: Packet): void;
  discarded(reason: string): void;
}

type ReceiverEvent = { type: "packet"; packet: Packet } | { type: "address" | "malformed" | "monitor" | "resume" };

type Args = { context: { io: ReceiverIo }; event: ReceiverEvent };

/** For the guards and actions of the `packet` event. */
function ofPacket<Result>(use: (io: ReceiverIo, packet: Packet) => Result) {
  return ({ context, event }: Args) => event.type === "packet" && use(context.io, event.packet);
}

export const receiverMachine = setup({
  types: { context: {} as Args["context"], events: {} as ReceiverEvent, input: {} as ReceiverIo },
  guards: {
    isArriving: ({ context }) => context.io.isArriving(),
    isForAnother: ofPacket(({ address }, { destination }) => destination !== address && destination !== BROADCAST),
    isDamaged: ofPacket((_, packet) => packet.syndrome !== 0),
    isAck: ofPacket((_, packet) => packet.kind === "ack"),
    isRepeat: ofPacket((io, packet) => io.isRepeat(packet)),
    cannotTake: ofPacket((io, packet) => io.refusal(packet) !== undefined),
  },
  actions: {
    clearSm2: ({ context }) => context.io.hearEverything(true),
    setSm2: ({ context }) => context.io.hearEverything(false),
    abandon: ({ context }) => context.io.abandon(),
    acknowledge: ofPacket((io, packet) => packet.destination !== BROADCAST && io.acknowledge(packet)),
    accept: ofPacket((io, packet) => io.accept(packet)),
    passAck: ofPacket((io, packet) => io.passAck(packet)),
    refuse: ofPacket((io, packet) => io.discarded(io.refusal(packet) ?? "")),
    discard: ({ context }, reason: string) => context.io.discarded(reason),
  },
  delays: { silence: ({ context }) => context.io.silenceNs },
}).createMachine({
  id: "colan-receiver",
  context: ({ input }) => ({ io: input }),
  initial: "idle",
  on: { monitor: { target: ".monitoring", actions: "abandon" } },
  states: {
    idle: {
      entry: "setSm2",
      exit: "clearSm2",
      on: { address: "input" },
    },
    input: {
      after: {
        silence: [
          { guard: "isArriving", target: "input", reenter: true },
          { target: "idle", actions: "abandon" },
        ],
      },
      on: {
        address: { target: "input", reenter: true },
        malformed: { target: "idle", actions: { type: "discard", params: "malformed" } },
        packet: [
          { guard: "isForAnother", target: "idle" },
          { guard: "isDamaged", target: "idle", actions: { type: "discard", params: "damaged" } },
          { guard: "isAck", target: "idle", actions: "passAck" },
          { guard: "isRepeat", target: "idle", actions: ["acknowledge", { type: "discard", params: "repeat" }] },
          { guard: "cannotTake", target: "idle", actions: "refuse" },
          { target: "idle", actions: ["acknowledge", "accept"] },
        ],
      },
    },
    monitoring: {
      on: { resume: "idle" },
    },
  },
});
