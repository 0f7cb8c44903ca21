/**
 * The parameter crate's side of the K-1520 link: one command and its answer. The packets carry neither
 * a number nor a check code, so an answer is known only by its axis and function, and a command that
 * gets none is sent again.
 */
import { assign, setup } from "xstate";
import { required } from "../../../../shared/kernel/assert.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Packet, PacketCode, ParsedPacket } from "../k1520/packet.ts";
import { type ErrorName, MclError } from "../mcl/errors.ts";

export interface ExchangeIo {
  readonly tries: number;
  readonly timeoutNs: Ns;
  transmit(command: Packet): void;
  retransmitting(command: Packet): void;
  finished(outcome: ParsedPacket | MclError): void;
}

type ExchangeEvent = { type: "begin"; command: Packet } | { type: "packet"; packet: ParsedPacket };

interface ExchangeContext {
  readonly io: ExchangeIo;
  readonly command: Packet | undefined;
  readonly tries: number;
}

const REFUSALS = new Map<PacketCode | undefined, ErrorName>([
  ["NO SUCH AXIS", "NO SUCH AXIS"],
  ["BEYOND LIMIT", "POSITION BEYOND LIMIT"],
  ["BUSY", "AXIS IS MOVING"],
]);

const commandOf = ({ command }: ExchangeContext) => required(command, "the command");

function answers(command: Packet, { axis, code }: ParsedPacket): boolean {
  const fits = code === command.code || (code === "MOVING" && command.code === "POSITION");
  return axis === command.axis && (fits || REFUSALS.has(code));
}

function outcomeOf(command: Packet, answer: ParsedPacket): ParsedPacket | MclError {
  const refusal = REFUSALS.get(answer.code);
  if (refusal) return new MclError(refusal, `AXIS ${command.axis}`);
  if (command.code !== "MOVE" || answer.position === command.position) return answer;
  return new MclError("K-1520 MISUNDERSTOOD", `IT ECHOED ${answer.position} FOR ${command.position}`);
}

export const packetExchangeMachine = setup({
  types: { context: {} as ExchangeContext, events: {} as ExchangeEvent, input: {} as ExchangeIo },
  guards: {
    isAnswer: ({ context, event }) => event.type === "packet" && answers(commandOf(context), event.packet),
    mayRetry: ({ context }) => context.tries < context.io.tries,
  },
  delays: { answerTimeout: ({ context }) => context.io.timeoutNs },
  actions: {
    takeCommand: assign(({ event }) => (event.type === "begin" ? { command: event.command, tries: 0 } : {})),
    transmit: ({ context }) => context.io.transmit(commandOf(context)),
    countTry: assign({ tries: ({ context }) => context.tries + 1 }),
    noteRepeat: ({ context }) => context.io.retransmitting(commandOf(context)),
    finish: ({ context, event }) => {
      if (event.type === "packet") context.io.finished(outcomeOf(commandOf(context), event.packet));
    },
    giveUp: ({ context }) => context.io.finished(new MclError("K-1520 DOES NOT ANSWER")),
  },
}).createMachine({
  id: "kkmp-packet-exchange",
  context: ({ input }) => ({ io: input, command: undefined, tries: 0 }),
  initial: "idle",
  states: {
    idle: { on: { begin: { target: "awaitingAnswer", actions: "takeCommand" } } },
    awaitingAnswer: {
      entry: ["transmit", "countTry"],
      on: { packet: { guard: "isAnswer", target: "idle", actions: "finish" } },
      after: {
        answerTimeout: [
          { guard: "mayRetry", target: "awaitingAnswer", reenter: true, actions: "noteRepeat" },
          { target: "idle", actions: "giveUp" },
        ],
      },
    },
  },
});
