/**
 * A controller's operation level towards the SM-1300 (section 5). It sends CTRL/T until INI comes,
 * names its operation, and then either answers each ACCEPT with DATA or reads a tape. CLR ends the
 * transfer, and only ACK+CLR makes it a success. Whatever happens, it ends in remote mode.
 */
import { assign, setup } from "xstate";
import { required } from "../../../../shared/kernel/assert.ts";
import { fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { CTRL_T, type FrameFunction, type FrameType, MAX_DATA_BYTES, NO_DATA, wordAt } from "../link/frame.ts";
import type { Link } from "../link/link.ts";
import { readTape, tapeLength } from "../link/tape.ts";
import { MclError } from "../mcl/errors.ts";
import { type FileFunction, isRead, type MessageEvent, violationBy } from "../operations.ts";

export interface Transfer {
  readonly operation: FileFunction;
  /** The file's name, or what the SM-1300 makes one from. */
  readonly request: Uint8Array;
  /** What is to be written. */
  readonly content?: Uint8Array;
  /** Why what was read is of no use, if it is not. */
  vet?(content: Uint8Array): MclError | undefined;
  print(text: string): void;
}

export interface ClientIo {
  readonly link: Link;
  modeChanged(mode: "protocol" | "remote"): void;
  calledAgain(): void;
  expectTape(bytes: number | undefined): void;
  print(text: string): void;
  /** The content that was written or read, or why not. */
  finished(outcome: Uint8Array | MclError): void;
}

type ClientEvent =
  | MessageEvent
  | { type: "begin"; transfer: Transfer }
  | { type: "tape"; tape: Uint8Array }
  | { type: "link drained" }
  | { type: "link failed"; reason: string };

interface ClientContext {
  readonly io: ClientIo;
  readonly transfer: Transfer | undefined;
  readonly calls: number;
  readonly content: Uint8Array;
  readonly sentBytes: number;
  readonly tapeBytes: number;
  /** `closing`: CLR has gone out, so the SM-1300 may have closed the file. */
  readonly stage: "open" | "closing" | "confirmed";
  readonly error: MclError | undefined;
}

const FRESH = { calls: 0, content: NO_DATA, sentBytes: 0, tapeBytes: 0, stage: "open", error: undefined } as const;

const transferOf = ({ transfer }: ClientContext) => required(transfer, "the transfer");
const dataIn = (event: ClientEvent) => ("message" in event ? event.message.data : NO_DATA);

/** A fatal error changes no result that is already known. */
function afterFatalError(context: ClientContext, reason: string): Partial<ClientContext> {
  const { io, stage, error } = context;
  io.print(`LINK FAILURE: ${reason}\n`);
  if (error || stage === "confirmed") return {};
  const mayBeSaved = stage === "closing" && !isRead(transferOf(context).operation);
  if (mayBeSaved) return { error: new MclError("OUTCOME UNKNOWN", `THE FILE MAY HAVE BEEN SAVED; ${reason}`) };
  return { error: new MclError("SM-1300 LINK FAILED", reason) };
}

const send = (type: FrameType, code: FrameFunction) => ({ type: "send", params: [type, code] }) as const;

const REMOTE = "#kkmp-host-client.remote";
const SILENCE = { target: REMOTE, actions: ["giveUpOnSilence", "finish"] } as const;
const WAIT = { replyTimeout: SILENCE };
const REFUSAL = { target: "refused", actions: ["showMessage", "takeRefusal", send("ACK", "MSG")] } as const;

export const hostClientMachine = setup({
  types: { context: {} as ClientContext, events: {} as ClientEvent, input: {} as ClientIo },
  guards: {
    mayCallAgain: ({ context }) => context.calls < context.io.link.tries,
    isRead: ({ context }) => isRead(transferOf(context).operation),
    hasMoreData: ({ context }) => context.sentBytes < context.content.length,
    failed: ({ context }) => context.error !== undefined,
  },
  delays: {
    // Waits for two acknowledgement time-outs, so that the SM-1300 can repeat a lost INI before CTRL/T is sent again.
    callTimeout: ({ context: { io } }) => io.link.backlogNs + 2 * io.link.ackWaitNs,
    replyTimeout: ({ context }) => context.io.link.replyWaitNs,
    tapeTimeout: ({ context: { io, tapeBytes } }) => io.link.replyWaitNs + io.link.durationNs(tapeBytes),
  },
  actions: {
    send: ({ context }, [type, code]: readonly [FrameType, FrameFunction]) => context.io.link.send(type, code),
    takeTransfer: assign(({ event }) =>
      event.type === "begin" ? { ...FRESH, transfer: event.transfer, content: event.transfer.content ?? NO_DATA } : {},
    ),
    enterProtocolMode: ({ context }) => context.io.modeChanged("protocol"),
    enterRemoteMode: ({ context }) => {
      context.io.link.close();
      context.io.modeChanged("remote");
    },
    sendCtrlT: ({ context }) => context.io.link.sendUnframed(Uint8Array.of(CTRL_T)),
    countCall: assign({ calls: ({ context }) => context.calls + 1 }),
    noteRepeat: ({ context }) => context.io.calledAgain(),
    sendRequest: ({ context }) =>
      context.io.link.send("REQ", transferOf(context).operation, transferOf(context).request),
    sendData: ({ context: { io, content, sentBytes } }) =>
      io.link.send("REQ", "DATA", content.subarray(sentBytes, sentBytes + MAX_DATA_BYTES)),
    countData: assign({ sentBytes: ({ context }) => context.sentBytes + MAX_DATA_BYTES }),
    takeTapeLength: assign({ tapeBytes: ({ event }) => tapeLength(wordAt(dataIn(event), 0)) }),
    startReader: ({ context }) => context.io.expectTape(context.tapeBytes),
    stopReader: ({ context }) => context.io.expectTape(undefined),
    takeTape: assign(({ context, event }) => {
      const content = event.type === "tape" ? readTape(event.tape) : "THE TAPE STOPPED SHORT";
      if (typeof content === "string") return { error: new MclError("TAPE ERROR", content) };
      return { content, error: transferOf(context).vet?.(content) };
    }),
    rejectTape: ({ context }) => {
      const reason = toUtf8(context.error?.message ?? "").subarray(0, MAX_DATA_BYTES);
      context.io.link.send("REJ", transferOf(context).operation, reason);
    },
    showMessage: ({ context, event }) => transferOf(context).print(`${fromUtf8(dataIn(event))}\n`),
    takeRefusal: assign({ error: ({ event }) => new MclError("SM-1300 REFUSED", fromUtf8(dataIn(event))) }),
    markClosing: assign({ stage: "closing" }),
    markConfirmed: assign({ stage: "confirmed" }),
    giveUp: assign(({ context, event }) =>
      afterFatalError(context, "reason" in event ? event.reason : violationBy(event)),
    ),
    giveUpOnSilence: assign(({ context }) => afterFatalError(context, "THE SM-1300 DOES NOT ANSWER")),
    finish: ({ context }) => context.io.finished(context.error ?? context.content),
  },
}).createMachine({
  id: "kkmp-host-client",
  context: ({ input }) => ({ io: input, transfer: undefined, ...FRESH }),
  initial: "remote",
  states: {
    remote: { on: { begin: { target: "protocol", actions: "takeTransfer" } } },
    protocol: {
      entry: "enterProtocolMode",
      exit: "enterRemoteMode",
      initial: "calling",
      on: { "link drained": {}, "*": { target: "remote", actions: ["giveUp", "finish"] } },
      states: {
        calling: { entry: ["sendCtrlT", "countCall"], always: "awaitingIni" },
        awaitingIni: {
          on: { "REQ+INI": { target: "requesting", actions: [send("ACK", "INI"), "sendRequest"] } },
          after: { callTimeout: [{ guard: "mayCallAgain", target: "calling", actions: "noteRepeat" }, SILENCE] },
        },
        requesting: {
          on: {
            "ACK+FILE": [{ guard: "isRead", target: "readingTape", actions: "takeTapeLength" }, { target: "writing" }],
            "REQ+MSG": REFUSAL,
          },
          after: WAIT,
        },
        writing: {
          on: {
            "REQ+ACCEPT": [
              { guard: "hasMoreData", target: "writing", reenter: true, actions: ["sendData", "countData"] },
              { target: "closing" },
            ],
            "REQ+MSG": REFUSAL,
          },
          after: WAIT,
        },
        readingTape: {
          entry: "startReader",
          exit: "stopReader",
          on: { tape: { target: "checkingTape", actions: "takeTape" } },
          after: { tapeTimeout: { target: "checkingTape", actions: "takeTape" } },
        },
        checkingTape: { always: [{ guard: "failed", target: "ending", actions: "rejectTape" }, { target: "closing" }] },
        closing: {
          entry: [send("REQ", "CLR"), "markClosing"],
          on: { "ACK+CLR": { target: "ending", actions: "markConfirmed" }, "REQ+MSG": REFUSAL },
          after: WAIT,
        },
        refused: { on: { "REJ+FILE": "releasing", "REJ+CLR": "releasing", "REJ+ACCEPT": "clearing" }, after: WAIT },
        clearing: { on: { "REQ+CLR": { target: "releasing", actions: send("ACK", "CLR") } }, after: WAIT },
        ending: {
          on: { "REQ+MSG": { target: "releasing", actions: ["showMessage", send("ACK", "MSG")] } },
          after: WAIT,
        },
        releasing: { on: { "REQ+REM": { target: "leaving", actions: send("ACK", "REM") } }, after: WAIT },
        leaving: { on: { "link drained": { target: REMOTE, actions: "finish" } }, after: WAIT },
      },
    },
  },
});
