/**
 * The Wallops end of the protocol (Appendix B). It speaks only to answer the host.
 *
 * A CLEAR WRITE signs it on. A POLL fetches a block in a READ, which is repeated for each further
 * POLL until a WRITE acknowledges it. A WRITE with the same station address as the last accepted one
 * is a repeat: it is acknowledged again and its data is dropped. ERROR and the REJECT of a WRITE
 * carry the opposite station address. Damage before the station address gets no answer at all.
 */
import { assign, setup } from "xstate";
import { type Control, STATION, sequenceOf, stationAddress } from "../characters.ts";
import { type Dialect, pollReplyAddress } from "../dialect.ts";
import type { Flaw, Message, Parsed } from "../message.ts";

export interface StationIo {
  readonly dialect: Dialect;
  answer(message: Message): void;
  /** Whether a WRITE could be taken now. */
  canAccept(): boolean;
  accept(data: Uint8Array): void;
  hasInput(): boolean;
  takeInput(): Uint8Array;
  note(what: string, details?: Record<string, string>): void;
}

type Command = "POLL" | "WRITE" | "CLEAR WRITE" | "DIAGNOSTIC WRITE";

export type StationEvent =
  | { type: Command; station: number; data: Uint8Array }
  | { type: "flawed"; flaw: Flaw; station: number; odd: boolean }
  | { type: "not for this site" };

interface StationContext {
  readonly io: StationIo;
  /** The sequence bit of the last WRITE or CLEAR WRITE accepted. */
  readonly lastSequence: boolean;
  readonly unacknowledgedRead: Uint8Array;
}

const NO_DATA = new Uint8Array();
const COMMANDS: ReadonlySet<Control | undefined> = new Set(["POLL", "WRITE", "CLEAR WRITE", "DIAGNOSTIC WRITE"]);

/** Sorts a message into the rows of Appendix B. */
export function classify({ flaw, message }: Parsed): StationEvent {
  const { control, station = STATION.base, data = NO_DATA } = message;
  if (flaw === "site") return { type: "not for this site" };
  const isOdd = (station & STATION.oddBit) !== 0;
  const odd = COMMANDS.has(control) ? control !== "POLL" : isOdd;
  const echoesDamage = flaw === "data parity" && control === "DIAGNOSTIC WRITE";
  if (flaw && !echoesDamage) return { type: "flawed", flaw, station, odd };
  if (!COMMANDS.has(control)) return { type: "flawed", flaw: "control code", station, odd };
  if (odd !== isOdd) return { type: "flawed", flaw: "station address", station, odd };
  return { type: control as Command, station, data };
}

const sequenceIn = (event: StationEvent) => "station" in event && sequenceOf(event.station);
const dataIn = (event: StationEvent) => ("data" in event ? event.data : NO_DATA);

function answerPoll(
  { io, lastSequence }: StationContext,
  event: StationEvent,
  control: Control,
  data: Uint8Array,
): void {
  const station = pollReplyAddress(io.dialect, control === "READ", sequenceIn(event), lastSequence);
  io.answer({ control, station, data });
}

export const stationMachine = setup({
  types: { context: {} as StationContext, events: {} as StationEvent, input: {} as StationIo },
  guards: {
    canAccept: ({ context }) => context.io.canAccept(),
    hasInput: ({ context }) => context.io.hasInput(),
    isRepeat: ({ context, event }) => sequenceIn(event) === context.lastSequence,
  },
  actions: {
    acknowledge: ({ context, event }) =>
      context.io.answer({ control: "ACKNOWLEDGE", station: stationAddress(sequenceIn(event), true), data: NO_DATA }),
    rejectWrite: ({ context, event }) =>
      context.io.answer({ control: "REJECT", station: stationAddress(!sequenceIn(event), true), data: NO_DATA }),
    rejectPoll: ({ context, event }) => answerPoll(context, event, "REJECT", NO_DATA),
    sendRead: ({ context, event }) => answerPoll(context, event, "READ", context.unacknowledgedRead),
    echo: ({ context, event }) =>
      context.io.answer({ control: "READ", station: stationAddress(sequenceIn(event), true), data: dataIn(event) }),
    sendError: ({ context, event }) => {
      if (event.type !== "flawed") return;
      context.io.note("message-refused", { flaw: event.flaw });
      context.io.answer({ control: "ERROR", station: stationAddress(!sequenceIn(event), event.odd), data: NO_DATA });
    },
    deliver: ({ context, event }) => context.io.accept(dataIn(event)),
    note: ({ context }, what: string) => context.io.note(what),
    releaseInput: ({ context, event }) =>
      context.io.note(event.type === "WRITE" ? "input-acknowledged" : "input-abandoned"),
    rememberSequence: assign({ lastSequence: ({ event }) => sequenceIn(event) }),
    holdInput: assign({ unacknowledgedRead: ({ context }) => context.io.takeInput() }),
  },
}).createMachine({
  id: "wallops-station",
  context: ({ input }) => ({ io: input, lastSequence: false, unacknowledgedRead: NO_DATA }),
  initial: "signedOff",
  on: {
    "CLEAR WRITE": [
      {
        guard: "canAccept",
        target: ".signedOn.idle",
        actions: ["rememberSequence", { type: "note", params: "signed-on" }, "acknowledge"],
      },
      { actions: "rejectWrite" },
    ],
    "DIAGNOSTIC WRITE": { actions: "echo" },
    flawed: { actions: "sendError" },
  },
  states: {
    signedOff: {
      on: { POLL: { actions: "rejectPoll" }, WRITE: { actions: "rejectWrite" } },
    },
    signedOn: {
      initial: "idle",
      on: {
        WRITE: [
          { guard: "isRepeat", target: ".idle", actions: [{ type: "note", params: "repeat-dropped" }, "acknowledge"] },
          { guard: "canAccept", target: ".idle", actions: ["rememberSequence", "deliver", "acknowledge"] },
          { target: ".idle", actions: "rejectWrite" },
        ],
      },
      states: {
        idle: {
          on: {
            POLL: [
              { guard: "hasInput", target: "readSent", actions: ["holdInput", "sendRead"] },
              { actions: "rejectPoll" },
            ],
          },
        },
        readSent: {
          exit: "releaseInput",
          on: { POLL: { actions: "sendRead" } },
        },
      },
    },
  },
});
