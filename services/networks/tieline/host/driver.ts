/**
 * UWD, the peripheral-processor program, as a whole. The CPU calls it into a processor with the
 * control word at "initiate" and sends it away with "terminate". It checks the table as it starts,
 * and any error in word 2 but "already running" leaves it out of its processor.
 */
import { setup } from "xstate";
import { CONTROL, DRIVER_ERRORS, type DriverError, type IoTable, MAX_LINES, MULTIPLEXER_NAME } from "./io-table.ts";

export interface DriverIo {
  readonly table: IoTable;
  haltLines(): void;
  /** Word 2 has been set. */
  failed(): void;
}

type Event = { type: "call" } | { type: "control word set" } | { type: "hardware failure"; error: DriverError };

const refuses = (error: DriverError) => ({ actions: { type: "report", params: error } }) as const;

export const driverMachine = setup({
  types: { context: {} as DriverIo, events: {} as Event, input: {} as DriverIo },
  guards: {
    notAskedToInitiate: ({ context }) => context.table.header.control !== CONTROL.initiate,
    askedToTerminate: ({ context }) => context.table.header.control === CONTROL.terminate,
    lineCountInvalid: ({ context: { table } }) => table.lines.length < 1 || table.lines.length > MAX_LINES,
    multiplexerUnknown: ({ context }) => context.table.header.multiplexer !== MULTIPLEXER_NAME,
  },
  actions: {
    acknowledgeStart: ({ context }) => {
      Object.assign(context.table.header, { control: CONTROL.running, error: 0 });
    },
    leave: ({ context }) => {
      context.haltLines();
      context.table.header.control = CONTROL.exited;
    },
    report: ({ context, event }, error: DriverError) => {
      context.table.header.error = DRIVER_ERRORS[event.type === "hardware failure" ? event.error : error];
      context.failed();
    },
  },
}).createMachine({
  id: "uwd",
  context: ({ input }) => input,
  initial: "unloaded",
  states: {
    unloaded: {
      on: {
        call: [
          { guard: "notAskedToInitiate", ...refuses("invalid-call") },
          { guard: "lineCountInvalid", ...refuses("invalid-line-count") },
          { guard: "multiplexerUnknown", ...refuses("no-multiplexer-file") },
          { target: "running" },
        ],
      },
    },
    running: {
      entry: "acknowledgeStart",
      exit: "leave",
      on: {
        call: refuses("already-running"),
        "control word set": { guard: "askedToTerminate", target: "unloaded" },
        "hardware failure": { target: "unloaded", ...refuses("equipment-status") },
      },
    },
  },
});
