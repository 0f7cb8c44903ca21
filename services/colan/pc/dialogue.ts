/**
 * The PC's side of the line to its NIU: one request at a time. A request is answered at once, and
 * some are concluded later; a conclusion that comes before the answer belongs to an earlier request.
 * An NIU that falls silent is "not ready" (Appendix A.2). Since it may try for the bus without end,
 * the PC also has a limit to its patience.
 */
import { assign, setup } from "xstate";
import { type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { Report } from "../packets/reports.ts";

/** More than two of the NIU's WORKING reports apart. */
const SILENCE_NS = 12 * SECOND;

export interface Exchange {
  readonly packet: string;
  /** The address or task number that the reports will name. */
  readonly subject: number;
  readonly answer: Report["kind"];
  /** The reports of success and of failure that follow the answer, if any do. */
  readonly conclusions?: readonly [Report["kind"], Report["kind"]];
  succeed(text: string): void;
  fail(error: string): void;
}

export interface DialogueIo {
  readonly patienceNs: Ns;
  send(packet: string): void;
  durationOf(packet: string): Ns;
  isArriving(): boolean;
  show(report: Report): void;
}

type DialogueEvent = { type: "request"; exchange: Exchange } | { type: "report"; report: Report };

interface DialogueContext {
  readonly io: DialogueIo;
  readonly exchange?: Exchange;
}

type Args = { context: DialogueContext; event: DialogueEvent };

const reportIn = (event: DialogueEvent) => (event.type === "report" ? event.report : undefined);

function reports({ context, event }: Args, kind: Report["kind"] | undefined): boolean {
  const report = reportIn(event);
  return !!report && report.kind === kind && report.subject === context.exchange?.subject;
}

export const dialogueMachine = setup({
  types: { context: {} as DialogueContext, events: {} as DialogueEvent, input: {} as DialogueIo },
  guards: {
    isRefusal: ({ event }) => reportIn(event)?.kind === "REFUSED",
    isReassurance: ({ event }) => reportIn(event)?.kind === "WORKING",
    isWholeAnswer: (args) => reports(args, args.context.exchange?.answer) && !args.context.exchange?.conclusions,
    isAnswer: (args) => reports(args, args.context.exchange?.answer),
    isSuccess: (args) => reports(args, args.context.exchange?.conclusions?.[0]),
    isFailure: (args) => reports(args, args.context.exchange?.conclusions?.[1]),
    isArriving: ({ context }) => context.io.isArriving(),
  },
  actions: {
    take: assign({ exchange: ({ event }) => (event.type === "request" ? event.exchange : undefined) }),
    send: ({ context }) => context.io.send(context.exchange?.packet ?? ""),
    succeed: ({ context, event }) => context.exchange?.succeed(reportIn(event)?.text ?? ""),
    fail: ({ context, event }) => context.exchange?.fail(reportIn(event)?.text ?? ""),
    giveUp: ({ context }, error: string) => context.exchange?.fail(error),
    show: ({ context, event }) => event.type === "report" && context.io.show(event.report),
  },
  delays: {
    answerTime: ({ context }) => context.io.durationOf(context.exchange?.packet ?? "") + SILENCE_NS,
    silence: SILENCE_NS,
    patience: ({ context }) => context.io.patienceNs,
  },
}).createMachine({
  id: "colan-pc",
  context: ({ input }) => ({ io: input }),
  initial: "menu",
  on: { report: { actions: "show" } },
  states: {
    menu: {
      id: "menu",
      on: { request: { target: "waiting", actions: ["take", "send"] } },
    },
    waiting: {
      initial: "forAnswer",
      after: {
        patience: {
          target: "menu",
          actions: {
            type: "giveUp",
            params: "the PC gave up waiting; the NIU is still trying, so the outcome is unknown",
          },
        },
      },
      states: {
        forAnswer: {
          on: {
            report: [
              { guard: "isRefusal", target: "#menu", actions: "fail" },
              { guard: "isWholeAnswer", target: "#menu", actions: "succeed" },
              { guard: "isAnswer", target: "forConclusion" },
            ],
          },
          after: {
            answerTime: [
              { guard: "isArriving", target: "forAnswer", reenter: true },
              { target: "#menu", actions: { type: "giveUp", params: "node not ready: the NIU does not answer" } },
            ],
          },
        },
        forConclusion: {
          on: {
            report: [
              { guard: "isSuccess", target: "#menu", actions: "succeed" },
              { guard: "isFailure", target: "#menu", actions: "fail" },
              { guard: "isReassurance", target: "forConclusion", reenter: true },
            ],
          },
          after: {
            silence: [
              { guard: "isArriving", target: "forConclusion", reenter: true },
              {
                target: "#menu",
                actions: { type: "giveUp", params: "the NIU took the request and has not said how it ended" },
              },
            ],
          },
        },
      },
    },
  },
});
