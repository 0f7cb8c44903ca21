/**
 * The simulation's modes. Entering real time loads UWD if it is not loaded (AGTO) and starts the
 * sweeps. Holding stops the sweeps and keeps UWD, so that diagnostics have the line to themselves.
 * Editing gives the peripheral processor back. After a fatal error only an operator starts it again.
 */
import { setup } from "xstate";
import { SWEEP_NS } from "../flight.ts";

export type Mode = "editing" | "realTime" | "holding" | "failed";

export interface SupervisorIo {
  loadDriver(): void;
  unloadDriver(): void;
  haltLines(): void;
  /** As `haltLines`, but a READ that has been taken is acknowledged first. */
  holdLines(): void;
  beginSweep(): void;
  entered(mode: Mode): void;
}

type Event = { type: "start" | "stop" | "hold" | "restart" | "fatal error" };

const announces = (mode: Mode) => ({ type: "announce", params: mode }) as const;

export const supervisorMachine = setup({
  types: { context: {} as SupervisorIo, events: {} as Event, input: {} as SupervisorIo },
  delays: { sweep: SWEEP_NS, atOnce: 0 },
  actions: {
    loadDriver: ({ context }) => context.loadDriver(),
    unloadDriver: ({ context }) => context.unloadDriver(),
    haltLines: ({ context }) => context.haltLines(),
    holdLines: ({ context }) => context.holdLines(),
    beginSweep: ({ context }) => context.beginSweep(),
    announce: ({ context }, mode: Mode) => context.entered(mode),
  },
}).createMachine({
  id: "taatm",
  context: ({ input }) => input,
  initial: "editing",
  on: { restart: { target: ".loaded.realTime", reenter: true } },
  states: {
    editing: { entry: announces("editing"), on: { start: "loaded.realTime", hold: "loaded.holding" } },
    failed: { entry: announces("failed"), on: { start: "loaded.realTime", hold: "loaded.holding", stop: "editing" } },
    loaded: {
      entry: "loadDriver",
      exit: "unloadDriver",
      initial: "holding",
      on: { stop: "editing", "fatal error": "failed" },
      states: {
        holding: { entry: announces("holding"), on: { start: { target: "realTime", actions: "haltLines" } } },
        realTime: {
          entry: announces("realTime"),
          initial: "starting",
          on: { hold: { target: "holding", actions: "holdLines" } },
          states: {
            // By now a driver that refused to load has said so.
            starting: { after: { atOnce: "sweeping" } },
            sweeping: { entry: "beginSweep", after: { sweep: { target: "sweeping", reenter: true } } },
          },
        },
      },
    },
  },
});
