/**
 * The analyser's side of the line between the crates, on which it always leads (section 4). The frame
 * is that of appendix 5; the use of its functions here is ours. INI puts both ends' numbers in step,
 * DATA carries the analyser's block, and ACCEPT fetches the other. After power-on, a failure or a
 * REJ+INI from a crate that has restarted, INI goes first.
 */
import { assign, setup } from "xstate";
import { required } from "../../../../shared/kernel/assert.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import { NO_DATA, nameOf } from "../link/frame.ts";
import { Link, type Spn1Env } from "../link/link.ts";
import { MclError } from "../mcl/errors.ts";
import type { Call, Commands } from "../mcl/task.ts";
import { eventOf, type MessageEvent } from "../operations.ts";
import { BLOCK_BYTES, type CommonBlocks } from "./common-blocks.ts";
import { type Operation, OperationQueue } from "./operation-queue.ts";

interface Exchange extends Operation<Uint8Array> {
  readonly request: "INI" | "DATA" | "ACCEPT";
  readonly data: Uint8Array;
}

interface LeaderIo {
  readonly link: Link;
  finished(outcome: Uint8Array | MclError): void;
}

type LeaderEvent = MessageEvent | { type: "begin"; exchange: Exchange } | { type: "link failed"; reason: string };

interface LeaderContext {
  readonly io: LeaderIo;
  readonly exchange: Exchange | undefined;
  readonly initialised: boolean;
}

const FAILURE = { target: "outOfStep", actions: "fail" } as const;

export const blockLeaderMachine = setup({
  types: { context: {} as LeaderContext, events: {} as LeaderEvent, input: {} as LeaderIo },
  guards: {
    wantsIni: ({ event }) => event.type === "begin" && event.exchange.request === "INI",
    wantedOnlyIni: ({ context }) => context.exchange?.request === "INI",
    wasSending: ({ context }) => context.exchange?.request === "DATA",
    isWantedBlock: ({ context, event }) =>
      context.exchange?.request === "ACCEPT" && "message" in event && event.message.data.length === BLOCK_BYTES,
    mayInitialise: ({ context }) => !context.initialised,
  },
  delays: { replyTimeout: ({ context }) => context.io.link.replyWaitNs },
  actions: {
    takeExchange: assign(({ event }) =>
      event.type === "begin" ? { exchange: event.exchange, initialised: false } : {},
    ),
    sendIni: ({ context: { io } }) => {
      io.link.open();
      io.link.send("REQ", "INI");
    },
    markInitialised: assign({ initialised: true }),
    sendRequest: ({ context }) => {
      const { request, data } = required(context.exchange, "the exchange");
      context.io.link.send("REQ", request, data);
    },
    succeed: ({ context, event }) => context.io.finished("message" in event ? event.message.data : NO_DATA),
    fail: ({ context: { io }, event }) => {
      io.link.close();
      io.finished(new MclError("CRATE LINK FAILED", "reason" in event ? event.reason : "THE CRATE DOES NOT ANSWER"));
    },
  },
}).createMachine({
  id: "kkmp-block-leader",
  context: ({ input }) => ({ io: input, exchange: undefined, initialised: false }),
  initial: "outOfStep",
  states: {
    outOfStep: { on: { begin: { target: "initialising", actions: "takeExchange" } } },
    initialising: {
      entry: ["sendIni", "markInitialised"],
      on: {
        "ACK+INI": [{ guard: "wantedOnlyIni", target: "inStep", actions: "succeed" }, { target: "exchanging" }],
        "link failed": FAILURE,
      },
      after: { replyTimeout: FAILURE },
    },
    inStep: {
      on: {
        begin: [
          { guard: "wantsIni", target: "initialising", actions: "takeExchange" },
          { target: "exchanging", actions: "takeExchange" },
        ],
        "link failed": "outOfStep",
      },
    },
    exchanging: {
      entry: "sendRequest",
      on: {
        "ACK+DATA": { guard: "wasSending", target: "inStep", actions: "succeed" },
        "ACK+ACCEPT": { guard: "isWantedBlock", target: "inStep", actions: "succeed" },
        "REJ+INI": [{ guard: "mayInitialise", target: "initialising" }, FAILURE],
        "link failed": FAILURE,
      },
      after: { replyTimeout: FAILURE },
    },
  },
});

/** INCRT, SENDB and RECVB. */
export function leadCrateLine(env: Spn1Env, blocks: CommonBlocks): Commands {
  const queue = new OperationQueue<Exchange, Uint8Array>(env, "crate-line", (exchange) =>
    leader.send({ type: "begin", exchange }),
  );
  const link: Link = new Link(env, env.port("crate-line"), {
    receive: (message) => leader.send(eventOf(message)),
    failed: (reason) => leader.send({ type: "link failed", reason }),
    isOpening: (message): boolean =>
      nameOf(message) === (leader.getSnapshot().matches("initialising") ? "ACK+INI" : "REJ+INI"),
  });
  const finished = (outcome: Uint8Array | MclError): void =>
    queue.finish(outcome, outcome instanceof MclError || !outcome.length ? {} : { content: fingerprint(outcome) });
  const leader = env.start(blockLeaderMachine, { link, finished });

  const exchange = (operation: string, request: Exchange["request"], call: Call, data: Uint8Array = NO_DATA) =>
    queue.add({
      request,
      data,
      details: { operation, content: data.length > 0 ? fingerprint(data) : undefined },
      done(outcome) {
        if (outcome instanceof MclError) return call.done(outcome);
        if (request === "ACCEPT") blocks.receive(outcome);
        call.done();
      },
    });
  return {
    INCRT: (call) => exchange("INCRT", "INI", call),
    SENDB: (call) => exchange("SENDB", "DATA", call, blocks.pack()),
    RECVB: (call) => exchange("RECVB", "ACCEPT", call),
  };
}
