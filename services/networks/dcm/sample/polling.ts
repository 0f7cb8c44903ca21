/**
 * The master's program in the sample application (section 3.2.2). Once started it goes round the
 * nodes: it reads the joystick, sets the motor and writes the display. It repeats all three every
 * round, so that a node which has lost an order or its power is right again after the next.
 */
import { setup } from "xstate";
import type { Ns } from "../../../../shared/kernel/time.ts";

export interface Round {
  readonly periodNs: Ns;
  readonly startsAtPowerOn: boolean;
  followsJoystick(): boolean;
  /** Each of these ends with a `done` event. */
  readJoystick(): void;
  setMotor(): void;
  writeDisplay(): void;
  /** Forgets the order under way. */
  abandon(): void;
}

export const pollingMachine = setup({
  types: {
    context: {} as { round: Round },
    events: {} as { type: "Start" | "Stop" | "done" },
    input: {} as Round,
  },
  guards: {
    startsAtPowerOn: ({ context }) => context.round.startsAtPowerOn,
    followsJoystick: ({ context }) => context.round.followsJoystick(),
  },
  actions: {
    readJoystick: ({ context }) => context.round.readJoystick(),
    setMotor: ({ context }) => context.round.setMotor(),
    writeDisplay: ({ context }) => context.round.writeDisplay(),
    abandon: ({ context }) => context.round.abandon(),
  },
  delays: { period: ({ context }) => context.round.periodNs },
}).createMachine({
  id: "sample-polling",
  context: ({ input }) => ({ round: input }),
  initial: "poweredOn",
  states: {
    poweredOn: { always: [{ guard: "startsAtPowerOn", target: "polling" }, { target: "stopped" }] },
    stopped: { on: { Start: "polling" } },
    polling: {
      initial: "resting",
      on: { Stop: { target: "stopped", actions: "abandon" } },
      states: {
        resting: {
          after: { period: [{ guard: "followsJoystick", target: "readingJoystick" }, { target: "settingMotor" }] },
        },
        readingJoystick: { entry: "readJoystick", on: { done: "settingMotor" } },
        settingMotor: { entry: "setMotor", on: { done: "writingDisplay" } },
        writingDisplay: { entry: "writeDisplay", on: { done: "resting" } },
      },
    },
  },
});
