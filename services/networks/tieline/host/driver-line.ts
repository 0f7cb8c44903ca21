/**
 * UWD's work on one line. An operation is an output phase, which sends the buffer, and an input
 * phase, which refills it with the answer. Three time-outs from the I/O table bound it: the phase
 * time-out on the whole input phase, the character time-out on a gap within it, and the line-error
 * time-out on a lost carrier. The outcome goes into the table. No character is ever looked at.
 */
import { assign, setup } from "xstate";
import { MILLISECOND } from "../../../../shared/kernel/time.ts";
import { type IoTable, type LineEntry, PORT_ERRORS, type PortError, STATUS } from "./io-table.ts";
import type { MultiplexerEvent, MultiplexerPort } from "./multiplexer.ts";

export interface DriverLineIo {
  readonly table: IoTable;
  readonly entry: LineEntry;
  readonly ports: readonly MultiplexerPort[];
  /** The status in the table has changed. */
  completed(): void;
}

export interface Context {
  readonly io: DriverLineIo;
  readonly port: MultiplexerPort | undefined;
  readonly received: number;
}

type Event = MultiplexerEvent | { type: "initialised" } | { type: "halt" } | { type: "data lost"; error: PortError };

const capacity = ({ io }: Context) => io.table.buffer(io.entry)?.length ?? 0;

const fails = (error: PortError) => ({ target: "#uwd-line.idle", actions: { type: "fail", params: error } }) as const;

export const driverLineMachine = setup({
  types: { context: {} as Context, events: {} as Event, input: {} as DriverLineIo },
  delays: {
    lineErrorTimeout: ({ context }) => context.io.entry.lineErrorMs * MILLISECOND,
    phaseTimeout: ({ context }) => context.io.entry.phaseMs * MILLISECOND,
    characterTimeout: ({ context }) => Math.max(1, context.io.entry.characterMs) * MILLISECOND,
  },
  guards: {
    portUnavailable: ({ context: { io } }) => {
      const port = io.ports[io.entry.port];
      return !port || port.client !== undefined;
    },
    outputOverflows: ({ context }) => context.io.entry.characters > capacity(context),
    inputOverflows: ({ context, event }) =>
      (event.type === "characters" && context.received + event.count > capacity(context)) ||
      (event.type === "block" && event.characters.length > capacity(context)),
    hasParityError: ({ event }) => event.type === "block" && event.parityError,
    hasCarrier: ({ context }) => context.port?.carrier ?? false,
    isReceiving: ({ context }) => context.port?.receiving ?? false,
  },
  actions: {
    choosePort: assign({ port: ({ context: { io } }) => io.ports[io.entry.port], received: 0 }),
    startOutput: ({ context: { io, port }, self }) => {
      if (port) port.client = (event) => self.send(event);
      port?.output(io.table.buffer(io.entry)?.subarray(0, io.entry.characters) ?? new Uint8Array());
    },
    releasePort: ({ context }) => context.port?.release(),
    count: assign({
      received: ({ context, event }) => context.received + (event.type === "characters" ? event.count : 0),
    }),
    store: ({ context: { io }, event }) => {
      if (event.type !== "block") return;
      io.table.buffer(io.entry)?.set(event.characters);
      io.entry.characters = event.characters.length;
    },
    succeed: ({ context: { io } }) => {
      Object.assign(io.entry, { status: STATUS.normal, error: 0 });
      io.completed();
    },
    fail: ({ context: { io }, event }, error: PortError) => {
      Object.assign(io.entry, {
        status: STATUS.abnormal,
        error: PORT_ERRORS[event.type === "data lost" ? event.error : error],
      });
      io.completed();
    },
  },
}).createMachine({
  id: "uwd-line",
  context: ({ input }) => ({ io: input, port: undefined, received: 0 }),
  initial: "idle",
  states: {
    idle: {
      on: {
        initialised: [
          { guard: "portUnavailable", ...fails("port-assignment") },
          { guard: "outputOverflows", ...fails("buffer-length") },
          { target: "operating", actions: ["choosePort", "startOutput"] },
        ],
      },
    },
    operating: {
      type: "parallel",
      exit: "releasePort",
      on: { halt: "idle", "data lost": fails("serviced-too-slow") },
      states: {
        transfer: {
          initial: "output",
          states: {
            output: { on: { "output done": "input" } },
            input: {
              initial: "awaiting",
              after: { phaseTimeout: fails("phase-timeout") },
              on: {
                characters: [
                  { guard: "inputOverflows", ...fails("no-end-of-text") },
                  { target: ".betweenCharacters", actions: "count" },
                ],
                block: [
                  { guard: "inputOverflows", ...fails("no-end-of-text") },
                  {
                    guard: "hasParityError",
                    target: "#uwd-line.idle",
                    actions: ["store", { type: "fail", params: "transmission-parity" }],
                  },
                  { target: "#uwd-line.idle", actions: ["store", "succeed"] },
                ],
              },
              states: {
                awaiting: {},
                betweenCharacters: {
                  after: {
                    characterTimeout: [
                      { guard: "isReceiving", target: "betweenCharacters", reenter: true },
                      fails("character-timeout"),
                    ],
                  },
                },
              },
            },
          },
        },
        carrier: {
          initial: "sensing",
          on: { "carrier changed": ".sensing" },
          states: {
            sensing: { always: [{ guard: "hasCarrier", target: "present" }, { target: "lost" }] },
            present: {},
            lost: { after: { lineErrorTimeout: fails("lost-carrier") } },
          },
        },
      },
    },
  },
});
