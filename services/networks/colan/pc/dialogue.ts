/**
 * The PC's side of the line to its NIU: one request at a time. A request is answered at once, and
 * some are concluded later; a conclusion that comes before the answer belongs to an earlier request.
 * An NIU that falls silent is "not ready" (Appendix A.2). Since it may try for the bus without end,
 * the PC also has a limit to its patience.
 *
 * Reports are not numbered. After terminal mode, or a request that was given up, the NIU may hold half a packet or
 * owe answers. So the PC first sends a marker, which ends any such packet and earns a refusal that it can recognise.
 */

import { assign, setup } from "xstate";
import { hex } from "../../../../shared/kernel/bytes.ts";
import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { EOF } from "../packets/characters.ts";
import type { Report } from "../packets/reports.ts";

/** How long the PC waits for a silent NIU. It is more than twice the interval between WORKING reports. */
const SILENCE_NS = 12 * SECOND;

export interface Exchange {
  readonly packet: string;
  /** The address or task number that the reports will name. */
  readonly subject: number;
  readonly answer: Report["kind"];
  /** The reports of success and of failure that follow the answer, if any do. */
  readonly conclusions?: readonly [Report["kind"], Report["kind"]];
  /** Called just before the PC sends the packet to its NIU. */
  sending?(): void;
  succeed(text: string): void;
  fail(error: string): void;
}

export interface DialogueIo {
  readonly patienceNs: Ns;
  readonly address: number;
  send(packet: string): void;
  durationOf(packet: string): Ns;
  isArriving(): boolean;
  show(report: Report): void;
}

type DialogueEvent = { type: "typed" } | { type: "request"; exchange: Exchange } | { type: "report"; report: Report };

interface DialogueContext {
  readonly io: DialogueIo;
  readonly exchange?: Exchange;
  readonly inStep: boolean;
  /** Numbers the markers. */
  readonly marker: number;
}

type Args = { context: DialogueContext; event: DialogueEvent };

const reportIn = (event: DialogueEvent) => (event.type === "report" ? event.report : undefined);

function reports({ context, event }: Args, kind: Report["kind"] | undefined): boolean {
  const report = reportIn(event);
  return !!report && report.kind === kind && report.subject === context.exchange?.subject;
}

/** A marker is a local task for a device that the NIU is not. The refusal names both. */
const otherDevice = ({ io }: DialogueContext) => hex(io.address === 0xff ? 0xfe : 0xff);
const markerOf = (context: DialogueContext) => `${EOF}${EOF}{${otherDevice(context)}!${hex(context.marker)}.}`;

const givingUp = (error: string) =>
  ({ target: "#menu", actions: ["loseStep", { type: "giveUp", params: error }] }) as const;
const NOT_READY = givingUp("node not ready: the NIU does not answer");

export const dialogueMachine = setup({
  types: { context: {} as DialogueContext, events: {} as DialogueEvent, input: {} as DialogueIo },
  guards: {
    isInStep: ({ context }) => context.inStep,
    isMarker: ({ context, event }) => {
      const report = reportIn(event);
      return (
        report?.kind === "REFUSED" && report.subject === context.marker && report.text.endsWith(otherDevice(context))
      );
    },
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
    send: ({ context }) => {
      context.exchange?.sending?.();
      context.io.send(context.exchange?.packet ?? "");
    },
    nextMarker: assign({ marker: ({ context }) => (context.marker + 1) & 0xff }),
    sendMarker: ({ context }) => context.io.send(markerOf(context)),
    loseStep: assign({ inStep: false }),
    regainStep: assign({ inStep: true }),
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
  context: ({ input }) => ({ io: input, inStep: true, marker: 0 }),
  initial: "menu",
  on: { report: { actions: "show" } },
  states: {
    menu: {
      id: "menu",
      on: {
        typed: { actions: "loseStep" },
        request: [
          { guard: "isInStep", target: "waiting.forAnswer", actions: ["take", "send"] },
          { target: "waiting.forMarker", actions: ["take", "nextMarker", "sendMarker"] },
        ],
      },
    },
    waiting: {
      initial: "forAnswer",
      after: {
        patience: givingUp("the PC gave up waiting; the NIU is still trying, so the outcome is unknown"),
      },
      states: {
        forMarker: {
          on: { report: { guard: "isMarker", target: "forAnswer", actions: ["regainStep", "send"] } },
          after: { silence: [{ guard: "isArriving", target: "forMarker", reenter: true }, NOT_READY] },
        },
        forAnswer: {
          on: {
            report: [
              { guard: "isRefusal", target: "#menu", actions: "fail" },
              { guard: "isWholeAnswer", target: "#menu", actions: "succeed" },
              { guard: "isAnswer", target: "forConclusion" },
            ],
          },
          after: {
            answerTime: [{ guard: "isArriving", target: "forAnswer", reenter: true }, NOT_READY],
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
              givingUp("the NIU took the request and has not said how it ended"),
            ],
          },
        },
      },
    },
  },
});
