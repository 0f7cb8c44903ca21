/**
 * The SM-1300's operation level (section 5). In remote mode the line is a terminal's. CTRL/T starts
 * protocol mode with INI, the controller names one operation, and REM ends it.
 *
 * A write is paced by ACCEPT and closed by CLR. A read is granted and then punched as a tape. A file
 * error is told in a MSG and followed by a REJ of the step that failed. A silence, a frame out of place
 * or a failure of the link level is fatal: a message on the terminal, and back to remote mode.
 */
import { assign, setup } from "xstate";
import { required } from "../../../../shared/kernel/assert.ts";
import { fromUtf8, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { type FrameFunction, type FrameType, MAX_DATA_BYTES, NO_DATA, wordBytes } from "../link/frame.ts";
import type { Link } from "../link/link.ts";
import { punch } from "../link/tape.ts";
import { isFileFunction, isRead, type MessageEvent, violationBy } from "../operations.ts";
import type { Attempt, FileStore, OpenFile } from "./file-store.ts";

export interface ServerIo {
  readonly link: Link;
  readonly store: FileStore;
  modeChanged(mode: "protocol" | "remote"): void;
  opened(file: OpenFile): void;
  /** Once for each operation: the file, or why it failed. */
  concluded(outcome: Attempt): void;
  print(text: string): void;
}

type ServerEvent = MessageEvent | { type: "CTRL/T" | "link drained" } | { type: "link failed"; reason: string };

interface ServerContext {
  readonly io: ServerIo;
  readonly file: OpenFile | undefined;
  /** The function being served, which a REJ would name. */
  readonly step: FrameFunction;
  readonly error: string | undefined;
  readonly concluded: boolean;
}

const NO_OPERATION = { file: undefined, step: "INI", error: undefined, concluded: false } as const;

const fileOf = ({ file }: ServerContext) => required(file, "the open file");
const dataIn = (event: ServerEvent) => ("message" in event ? event.message.data : NO_DATA);
const after = (step: FrameFunction, outcome: Attempt) =>
  typeof outcome === "string" ? { step, error: outcome } : { step, file: outcome };

function messageFor({ error, file }: ServerContext): string {
  return error ?? `${file?.name} ${isRead(file?.operation) ? "LOADED" : "SAVED"}, ${file?.content.length} BYTES`;
}

function giveUp({ io, concluded }: ServerContext, reason: string): void {
  io.link.abort();
  io.print(`LINK FAILURE: ${reason}\n`);
  if (!concluded) io.concluded(reason);
}

const send = (type: FrameType, code: FrameFunction) => ({ type: "send", params: [type, code] }) as const;

const SILENCE = { target: "#sm1300-server.remote", actions: "giveUpOnSilence" } as const;
const WAIT = { replyTimeout: SILENCE };

export const serverMachine = setup({
  types: { context: {} as ServerContext, events: {} as ServerEvent, input: {} as ServerIo },
  guards: {
    failed: ({ context }) => context.error !== undefined,
    isRead: ({ context }) => isRead(context.file?.operation),
    wasReceiving: ({ context }) => context.step === "ACCEPT",
  },
  delays: {
    replyTimeout: ({ context }) => context.io.link.replyWaitNs,
    // The controller waits one time-out for a tape that stops short, and may need another to say so.
    tapeTimeout: ({ context }) => context.io.link.backlogNs + 2 * context.io.link.replyWaitNs,
  },
  actions: {
    send: ({ context }, [type, code]: readonly [FrameType, FrameFunction]) => context.io.link.send(type, code),
    enterProtocolMode: ({ context }) => {
      context.io.modeChanged("protocol");
      context.io.link.open();
    },
    enterRemoteMode: ({ context }) => {
      context.io.link.close();
      context.io.modeChanged("remote");
    },
    forgetOperation: assign(NO_OPERATION),
    openFile: assign(({ context, event }) => {
      const code = "message" in event ? event.message.function : undefined;
      return isFileFunction(code) ? after(code, context.io.store.open(code, dataIn(event))) : {};
    }),
    writeData: assign(({ context, event }) => after("ACCEPT", context.io.store.write(fileOf(context), dataIn(event)))),
    closeFile: assign(({ context }) => after("CLR", context.io.store.close(fileOf(context)))),
    grant: ({ context }) => {
      const file = fileOf(context);
      context.io.opened(file);
      context.io.link.send("ACK", file.operation, isRead(file.operation) ? wordBytes(file.content.length) : NO_DATA);
    },
    punchTape: ({ context }) => {
      for (const piece of punch(fileOf(context).content)) context.io.link.sendUnframed(piece);
    },
    takeRejection: assign({
      error: ({ context, event }) => `${fileOf(context).name} NOT LOADED: ${fromUtf8(dataIn(event))}`,
    }),
    conclude: ({ context }) => context.io.concluded(context.error ?? fileOf(context)),
    markConcluded: assign({ concluded: true }),
    tellBothTerminals: ({ context }) => {
      context.io.print(`${messageFor(context)}\n`);
      context.io.link.send("REQ", "MSG", toUtf8(messageFor(context)).subarray(0, MAX_DATA_BYTES));
    },
    rejectStep: ({ context }) => context.io.link.send("REJ", context.step),
    giveUp: ({ context, event }) => giveUp(context, "reason" in event ? event.reason : violationBy(event)),
    giveUpOnSilence: ({ context }) => giveUp(context, "THE CONTROLLER DOES NOT ANSWER"),
  },
}).createMachine({
  id: "sm1300-server",
  context: ({ input }) => ({ io: input, ...NO_OPERATION }),
  initial: "remote",
  states: {
    remote: { on: { "CTRL/T": "protocol" } },
    protocol: {
      entry: ["forgetOperation", "enterProtocolMode"],
      exit: "enterRemoteMode",
      initial: "greeting",
      on: {
        "CTRL/T": { target: "protocol", reenter: true, actions: "giveUp" },
        "link drained": {},
        "*": { target: "remote", actions: "giveUp" },
      },
      states: {
        greeting: { entry: send("REQ", "INI"), on: { "ACK+INI": "awaitingRequest", "CTRL/T": {} }, after: WAIT },
        awaitingRequest: { on: { "REQ+FILE": { target: "opening", actions: "openFile" } }, after: WAIT },
        opening: {
          always: [
            { guard: "failed", target: "refusing" },
            { guard: "isRead", target: "granting", actions: "grant" },
            { target: "receiving", actions: "grant" },
          ],
        },
        receiving: {
          entry: send("REQ", "ACCEPT"),
          on: {
            "REQ+DATA": { target: "writing", actions: "writeData" },
            "REQ+CLR": { target: "closing", actions: "closeFile" },
          },
          after: WAIT,
        },
        writing: { always: [{ guard: "failed", target: "refusing" }, { target: "receiving" }] },
        closing: {
          always: [
            { guard: "failed", target: "refusing" },
            { target: "reporting", actions: send("ACK", "CLR") },
          ],
        },
        granting: { on: { "link drained": { target: "punching", actions: "punchTape" } }, after: WAIT },
        punching: {
          on: {
            "REQ+CLR": { target: "reporting", actions: send("ACK", "CLR") },
            "REJ+FILE": { target: "reporting", actions: "takeRejection" },
          },
          after: { tapeTimeout: SILENCE },
        },
        reporting: {
          entry: ["conclude", "markConcluded", "tellBothTerminals"],
          on: { "ACK+MSG": "releasing" },
          after: WAIT,
        },
        refusing: {
          entry: ["conclude", "markConcluded", "tellBothTerminals"],
          on: {
            "ACK+MSG": [
              { guard: "wasReceiving", target: "clearing", actions: "rejectStep" },
              { target: "releasing", actions: "rejectStep" },
            ],
          },
          after: WAIT,
        },
        clearing: { entry: send("REQ", "CLR"), on: { "ACK+CLR": "releasing" }, after: WAIT },
        releasing: { entry: send("REQ", "REM"), on: { "ACK+REM": "#sm1300-server.remote" }, after: WAIT },
      },
    },
  },
});
