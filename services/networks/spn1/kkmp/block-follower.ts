/**
 * The parameter crate's side of the line between the crates. It is passive (section 4), and answers
 * whether or not a program runs. Until an INI has put the numbers in step it does nothing but ask for one.
 */
import { setup } from "xstate";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import { nameOf } from "../link/frame.ts";
import { Link, type Spn1Env } from "../link/link.ts";
import type { Commands } from "../mcl/task.ts";
import { eventOf, type MessageEvent } from "../operations.ts";
import { BLOCK_BYTES, type CommonBlocks } from "./common-blocks.ts";

interface FollowerIo {
  readonly link: Link;
  store(block: Uint8Array): void;
  fetch(): Uint8Array;
}

export const blockFollowerMachine = setup({
  types: { context: {} as FollowerIo, events: {} as MessageEvent | { type: "link failed" }, input: {} as FollowerIo },
  guards: { isBlock: ({ event }) => "message" in event && event.message.data.length === BLOCK_BYTES },
  actions: {
    confirmIni: ({ context: { link } }) => {
      link.restartSending();
      link.send("ACK", "INI");
    },
    askForIni: ({ context }) => context.link.send("REJ", "INI"),
    storeBlock: ({ context, event }) => {
      if ("message" in event) context.store(event.message.data);
    },
    confirmBlock: ({ context }) => context.link.send("ACK", "DATA"),
    sendBlock: ({ context }) => context.link.send("ACK", "ACCEPT", context.fetch()),
  },
}).createMachine({
  id: "kkmp-block-follower",
  context: ({ input }) => input,
  initial: "outOfStep",
  on: { "REQ+INI": { target: ".inStep", actions: "confirmIni" } },
  states: {
    outOfStep: { on: { "REQ+DATA": { actions: "askForIni" }, "REQ+ACCEPT": { actions: "askForIni" } } },
    inStep: {
      on: {
        "REQ+DATA": { guard: "isBlock", actions: ["storeBlock", "confirmBlock"] },
        "REQ+ACCEPT": { actions: "sendBlock" },
        "link failed": "outOfStep",
      },
    },
  },
});

/** The line is ready from power-on, so INCRT has nothing left to do in this crate. */
export function followCrateLine(env: Spn1Env, blocks: CommonBlocks): Commands {
  const link: Link = new Link(env, env.port("crate-line"), {
    receive: (message) => follower.send(eventOf(message)),
    failed: () => follower.send({ type: "link failed" }),
    isOpening: (message) => nameOf(message) === "REQ+INI",
  });
  const served = (operation: string, block: Uint8Array) => {
    env.note("block-served", { operation, content: fingerprint(block) });
    return block;
  };
  const follower = env.start(blockFollowerMachine, {
    link,
    store: (block) => blocks.receive(served("SENDB", block)),
    fetch: () => served("RECVB", blocks.pack()),
  });
  link.open();
  return { INCRT: ({ done }) => done() };
}
