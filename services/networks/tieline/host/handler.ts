/**
 * OLPH, the protocol handler (Appendix B). It makes one try at a time and reports how it went;
 * whether there is time for another is the sweep's decision.
 *
 * CLEAR WRITE signs on with station address 141, and each ACKNOWLEDGE toggles the address, so a
 * WRITE sent again before that is seen as a repeat. After a block is given up the host cannot know
 * which address Wallops expects, so it counts itself signed off until a new CLEAR WRITE succeeds.
 */
import { assign, setup } from "xstate";
import { type Control, sequenceOf, stationAddress } from "../characters.ts";
import { type Dialect, pollReplyAddress } from "../dialect.ts";
import { emit, type Message } from "../message.ts";
import type { LineError } from "./errors.ts";

/** What came of one operation of the driver. */
export interface Answer {
  /** Only if it was whole and flawless. */
  readonly message?: Message;
  readonly error?: LineError;
  readonly characters: Uint8Array;
}

export type Outcome = Answer & { readonly result: "acknowledged" | "read" | "rejected" | "failed" };

/** `replyCharacters` is the longest answer that is worth waiting for. */
export type Request = { readonly replyCharacters: number } & (
  | { readonly type: "sign on" | "poll" }
  | { readonly type: "write" | "diagnose" | "send raw"; readonly data: Uint8Array; readonly endOfData?: number }
);

export interface HandlerIo {
  readonly dialect: Dialect;
  operate(characters: Uint8Array, replyCharacters: number): void;
  report(outcome: Outcome): void;
  error(error: LineError): void;
  note(what: string): void;
}

interface Context {
  readonly io: HandlerIo;
  readonly sequence: boolean;
}

type Event = Request | { type: "answered"; answer: Answer } | { type: "sign off" };

const NO_DATA = new Uint8Array();

const messageIn = (event: Event) => (event.type === "answered" ? event.answer.message : undefined);

function answersPoll({ io, sequence }: Context, event: Event, control: Control): boolean {
  const message = messageIn(event);
  if (message?.control !== control) return false;
  if (io.dialect.pollReply === "last-write") return sequenceOf(message.station) !== sequence;
  return message.station === pollReplyAddress(io.dialect, control === "READ", sequence, !sequence);
}

function errorIn({ message, error }: Answer): LineError {
  if (error) return error;
  if (message?.control === "ERROR") return "error-reply";
  return message?.control === "REJECT" ? "write-rejected" : "unexpected-reply";
}

const reports = (result: Outcome["result"]) => ({ type: "report", params: result }) as const;
const sends = (control: Control) => ({ type: "send", params: control }) as const;

export const handlerMachine = setup({
  types: { context: {} as Context, events: {} as Event, input: {} as HandlerIo },
  guards: {
    isAcknowledge: ({ context, event }) =>
      messageIn(event)?.control === "ACKNOWLEDGE" &&
      messageIn(event)?.station === stationAddress(context.sequence, true),
    isRead: ({ context, event }) => answersPoll(context, event, "READ"),
    isReject: ({ context, event }) => answersPoll(context, event, "REJECT"),
    isEcho: ({ event }) => messageIn(event)?.control === "READ",
  },
  actions: {
    send: ({ context: { io, sequence }, event }, control: Control) => {
      const message = {
        control,
        station: stationAddress(sequence, control !== "POLL"),
        data: "data" in event ? event.data : NO_DATA,
      };
      const endOfData = ("data" in event ? event.endOfData : undefined) ?? io.dialect.endOfData;
      if ("replyCharacters" in event) io.operate(emit(message, { ...io.dialect, endOfData }), event.replyCharacters);
    },
    sendRaw: ({ context, event }) => {
      context.io.note("raw-send");
      if (event.type === "send raw") context.io.operate(event.data, event.replyCharacters);
    },
    resetSequence: assign({ sequence: false }),
    toggleSequence: assign({ sequence: ({ context }) => !context.sequence }),
    countError: ({ context, event }) => {
      if (event.type === "answered") context.io.error(errorIn(event.answer));
    },
    report: ({ context, event }, result: Outcome["result"]) => {
      if (event.type === "answered") context.io.report({ ...event.answer, result });
    },
    note: ({ context }, what: string) => context.io.note(what),
  },
}).createMachine({
  id: "olph",
  context: ({ input }) => ({ io: input, sequence: false }),
  initial: "signedOff",
  on: {
    "sign off": ".signedOff",
    // A diagnostic or raw message may leave Wallops in any state, so the line must sign on again afterwards.
    diagnose: { target: ".diagnosing", actions: sends("DIAGNOSTIC WRITE") },
    "send raw": { target: ".probing", actions: "sendRaw" },
  },
  states: {
    signedOff: {
      on: { "sign on": { target: "signingOn", actions: ["resetSequence", sends("CLEAR WRITE")] } },
    },
    signingOn: {
      on: {
        answered: [
          {
            guard: "isAcknowledge",
            target: "ready",
            actions: ["toggleSequence", { type: "note", params: "signed-on" }, reports("acknowledged")],
          },
          { target: "signedOff", actions: ["countError", reports("failed")] },
        ],
      },
    },
    ready: {
      on: {
        poll: { target: "polling", actions: sends("POLL") },
        write: { target: "writing", actions: sends("WRITE") },
      },
    },
    polling: {
      on: {
        answered: [
          { guard: "isRead", target: "ready", actions: reports("read") },
          { guard: "isReject", target: "ready", actions: reports("rejected") },
          { target: "ready", actions: ["countError", reports("failed")] },
        ],
      },
    },
    writing: {
      on: {
        answered: [
          { guard: "isAcknowledge", target: "ready", actions: ["toggleSequence", reports("acknowledged")] },
          { target: "ready", actions: ["countError", reports("failed")] },
        ],
      },
    },
    diagnosing: {
      on: {
        answered: [
          { guard: "isEcho", target: "signedOff", actions: reports("read") },
          { target: "signedOff", actions: ["countError", reports("failed")] },
        ],
      },
    },
    probing: { on: { answered: { target: "signedOff", actions: reports("read") } } },
  },
});
