/**
 * Media access (sections 4.4.2 and 4.5). A node sends as soon as the carrier signal is off, and so
 * collides with every other that was waiting. It learns of that only if a character reads back
 * differently, and then waits for a time in proportion to its address, counted from when the carrier
 * drops. If the bus is busy by then, it counts again from the next drop: were it to join the waiting
 * nodes instead, two pairs could take turns to collide for ever. It tries for as long as it takes.
 *
 * With messages cut into packets, those rules would let two nodes shut out the rest. So the improved
 * variant takes turns: a node that finds the bus busy, or has just had it, waits for a silence longer
 * than any back-off, which ends the round, and then sends in the slot of its address.
 */
import { and, not, setup } from "xstate";
import type { Ns } from "../../../../shared/kernel/time.ts";

export interface MacIo {
  readonly backoffNs: Ns;
  /** Longer than the highest address's back-off. */
  readonly roundGapNs: Ns;
  isBusy(): boolean;
  hadRecentTurn(): boolean;
  watchCarrier(wanted: boolean): void;
  /** Sends the packet in hand, reading it back. */
  drive(): void;
  finished(): void;
}

type MacEvent = { type: "transmit" | "carrier on" | "carrier off" | "sent" | "collision" };

const mac = setup({
  types: { context: {} as { io: MacIo }, events: {} as MacEvent, input: {} as MacIo },
  guards: {
    isFree: ({ context }) => !context.io.isBusy(),
    hadRecentTurn: ({ context }) => context.io.hadRecentTurn(),
    mayGoAtOnce: and(["isFree", not("hadRecentTurn")]),
  },
  actions: {
    watchCarrier: ({ context }) => context.io.watchCarrier(true),
    ignoreCarrier: ({ context }) => context.io.watchCarrier(false),
    drive: ({ context }) => context.io.drive(),
    finish: ({ context }) => context.io.finished(),
  },
  delays: {
    backoff: ({ context }) => context.io.backoffNs,
    roundGap: ({ context }) => context.io.roundGapNs,
  },
});

export const macMachine = mac.createMachine({
  id: "colan-mac",
  context: ({ input }) => ({ io: input }),
  initial: "idle",
  states: {
    idle: {
      on: { transmit: [{ guard: "isFree", target: "output" }, { target: "ready" }] },
    },
    ready: {
      entry: "watchCarrier",
      exit: "ignoreCarrier",
      on: { "carrier off": "output" },
    },
    output: {
      entry: "drive",
      on: { sent: { target: "idle", actions: "finish" }, collision: "deferring" },
    },
    deferring: {
      entry: "watchCarrier",
      exit: "ignoreCarrier",
      always: { guard: "isFree", target: "backingOff" },
      on: { "carrier off": "backingOff" },
    },
    backingOff: {
      after: { backoff: [{ guard: "isFree", target: "output" }, { target: "deferring" }] },
    },
  },
});

export const turnTakingMacMachine = mac.createMachine({
  id: "colan-mac-improved",
  context: ({ input }) => ({ io: input }),
  initial: "idle",
  states: {
    idle: {
      on: {
        transmit: [
          { guard: "mayGoAtOnce", target: "output" },
          { guard: "isFree", target: "ready.timingGap" },
          { target: "ready.awaitingRound" },
        ],
      },
    },
    ready: {
      entry: "watchCarrier",
      exit: "ignoreCarrier",
      initial: "awaitingRound",
      states: {
        awaitingRound: { on: { "carrier off": "timingGap" } },
        timingGap: { after: { roundGap: "timingSlot" }, on: { "carrier on": "awaitingRound" } },
        awaitingSlot: { on: { "carrier off": "timingSlot" } },
        timingSlot: { after: { backoff: "#colan-mac-improved.output" }, on: { "carrier on": "awaitingSlot" } },
      },
    },
    output: {
      entry: "drive",
      on: {
        sent: { target: "idle", actions: "finish" },
        collision: [{ guard: "isFree", target: "ready.timingSlot" }, { target: "ready.awaitingSlot" }],
      },
    },
  },
});
