/** One servo of the goniometer. It runs at a steady speed; its position is worked out when asked for. */
import { assign, setup } from "xstate";
import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";

export interface ServoIo {
  /** Position codes a second. */
  readonly speed: number;
  readonly initialPosition: number;
  now(): Ns;
  cameToRest(how: "ARRIVED" | "STOPPED", position: number): void;
}

interface ServoContext {
  readonly io: ServoIo;
  readonly from: number;
  readonly target: number;
  readonly sinceNs: Ns;
}

type ServoEvent = { type: "move"; target: number } | { type: "stop" };

export function positionOf({ io, from, target, sinceNs }: ServoContext): number {
  const travelled = Math.floor(((io.now() - sinceNs) * io.speed) / SECOND);
  return from + Math.sign(target - from) * Math.min(travelled, Math.abs(target - from));
}

export const servoMachine = setup({
  types: { context: {} as ServoContext, events: {} as ServoEvent, input: {} as ServoIo },
  delays: {
    travelTime: ({ context: { io, from, target } }) => Math.ceil((Math.abs(target - from) * SECOND) / io.speed),
  },
  actions: {
    setOff: assign(({ context, event }) =>
      event.type === "move" ? { target: event.target, sinceNs: context.io.now() } : {},
    ),
    restAtTarget: assign({ from: ({ context }) => context.target }),
    restHere: assign(({ context }) => ({ from: positionOf(context), target: positionOf(context) })),
    report: ({ context }, how: "ARRIVED" | "STOPPED") => context.io.cameToRest(how, context.from),
  },
}).createMachine({
  id: "k1520-servo",
  context: ({ input }) => ({ io: input, from: input.initialPosition, target: input.initialPosition, sinceNs: 0 }),
  initial: "atRest",
  states: {
    atRest: { on: { move: { target: "moving", actions: "setOff" } } },
    moving: {
      on: { stop: { target: "atRest", actions: ["restHere", { type: "report", params: "STOPPED" }] } },
      after: { travelTime: { target: "atRest", actions: ["restAtTarget", { type: "report", params: "ARRIVED" }] } },
    },
  },
});
