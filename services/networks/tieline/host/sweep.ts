/**
 * Z3SEND: one line's share of the 4 s radar sweep, which is 128 frames of 31.25 ms.
 *
 * The sweep opens by polling for the input block, computes, and then writes the output blocks in
 * order of priority. Phases and new blocks begin on a frame; a retransmission follows at once. A
 * try needs its phase's budget to remain, its block's count of tries not to be spent, and its
 * time-out to end within the sweep. Whatever is given up is followed by a new sign-on.
 *
 * The first WRITE also acknowledges the READ. If there is none, since no block fits or the operator
 * holds, a zero-length WRITE does (Appendix B, "WRITE").
 */
import { assign, setup } from "xstate";
import { required } from "../../../../shared/kernel/assert.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { SWEEP_NS } from "../flight.ts";
import { lengthOnLine } from "../message.ts";
import type { Outcome, Request } from "./handler.ts";
import type { HostSettings } from "./settings.ts";

const FRAME_NS = SWEEP_NS / 128;

export interface Block {
  readonly data: Uint8Array;
  /** The code after the escape, where it is not the dialect's usual one. */
  readonly endOfData?: number;
}

/** One exchange that an operator asks for; it uses the line between two sweeps' traffic. */
export interface ConsoleJob {
  readonly request: Request;
  done(outcome: Outcome | undefined): void;
}

export interface SweepIo {
  readonly settings: HostSettings;
  readonly jobs: ConsoleJob[];
  now(): Ns;
  isRealTime(): boolean;
  /** The longest that a request can hold the line. */
  worstCaseNs(request: Request): Ns;
  request(request: Request | { type: "sign off" }): void;
  haltDriver(): void;
  input(read: Block): void;
  outputBlocks(): readonly Block[];
  note(what: string, details: JsonObject): void;
}

export interface Context {
  readonly io: SweepIo;
  readonly sweep: number;
  /** When the next sweep is due; Infinity while none is. */
  readonly sweepEndNs: Ns;
  readonly budgetEndNs: Ns;
  readonly signedOn: boolean;
  readonly signOnBeganNs: Ns;
  readonly blocks: readonly Block[];
  readonly block: number;
  readonly tries: number;
  /** The last POLL may have fetched a READ that did not arrive. */
  readonly readInDoubt: boolean;
  /** A READ has been taken, and no WRITE has been acknowledged since. */
  readonly readUnacknowledged: boolean;
}

type Event =
  { type: "sweep"; sweep: number } | { type: "outcome"; outcome: Outcome } | { type: "job queued" | "halt" | "hold" };

const SIGN_ON: Request = { type: "sign on", replyCharacters: lengthOnLine() };
const EMPTY_WRITE: Request = { type: "write", data: new Uint8Array(), replyCharacters: lengthOnLine() };

const poll = ({ io }: Context): Request => ({ type: "poll", replyCharacters: lengthOnLine(io.settings.longestRead) });
const current = ({ blocks, block }: Context) => required(blocks[block], "an output block");
const write = (context: Context): Request => ({ type: "write", ...current(context), replyCharacters: lengthOnLine() });
const fits = ({ io, sweepEndNs }: Context, request: Request) => io.now() + io.worstCaseNs(request) < sweepEndNs;
const mayStart = (context: Context, request: Request) =>
  context.io.now() < context.budgetEndNs && fits(context, request);
const sweepStartNs = ({ sweepEndNs }: Context) => sweepEndNs - SWEEP_NS;
const resultOf = (event: Event) => (event.type === "outcome" ? event.outcome.result : undefined);

function untilNextFrame(context: Context): Ns {
  if (context.sweepEndNs === Infinity) return 0;
  return (FRAME_NS - ((context.io.now() - sweepStartNs(context)) % FRAME_NS)) % FRAME_NS;
}

/** Which limit stops the present block. The report allows five tries, but only those that its budget has time for. */
function limitReached({ io, tries, block, budgetEndNs }: Context): string {
  if (tries >= (io.settings.outputTries[block] ?? 0)) return "tries";
  return io.now() >= budgetEndNs ? "output budget" : "end of sweep";
}

const HALT = {
  target: ".idle",
  actions: ["haltDriver", "forgetSweeps", "forgetSignOn", "signOff", "dropJobs"],
} as const;
const signingOn = {
  entry: ["timeSignOn", "signOn"],
  on: {
    outcome: [
      { guard: "tookNoTime", target: "refused" },
      { target: "deciding", actions: "learnSignOn" },
    ],
  },
} as const;
/**
 * Sign-ons have no limit on their tries. If the driver refuses one at once, for an error in its table, the sweep waits
 * out the time-out so that it does not loop.
 */
const refused = { after: { signOnTimeout: "deciding" } } as const;

export const sweepMachine = setup({
  types: { context: {} as Context, events: {} as Event, input: {} as SweepIo },
  delays: {
    nextFrame: ({ context }) => untilNextFrame(context),
    signOnTimeout: ({ context }) => context.io.worstCaseNs(SIGN_ON),
    outputFrame: ({ context }) =>
      Math.max(
        sweepStartNs(context) + context.io.settings.outputFrame * FRAME_NS - context.io.now(),
        untilNextFrame(context),
      ),
  },
  guards: {
    maySignOn: ({ context }) => !context.signedOn && mayStart(context, SIGN_ON),
    tookNoTime: ({ context }) => context.io.now() === context.signOnBeganNs,
    mayPoll: ({ context }) =>
      context.signedOn && context.tries < context.io.settings.inputTries && mayStart(context, poll(context)),
    mayWrite: ({ context }) =>
      context.signedOn &&
      context.tries < (context.io.settings.outputTries[context.block] ?? 0) &&
      mayStart(context, write(context)),
    allBlocksDone: ({ context }) => context.block >= context.blocks.length,
    nothingMoreFits: ({ context }) => context.block >= context.blocks.length || !mayStart(context, write(context)),
    blockWasTried: ({ context }) => context.tries > 0,
    readInDoubt: ({ context }) => context.readInDoubt,
    readUnacknowledged: ({ context }) => context.readUnacknowledged,
    mayAcknowledge: ({ context }) =>
      context.readUnacknowledged &&
      context.tries < (context.io.settings.outputTries[0] ?? 0) &&
      fits(context, EMPTY_WRITE),
    gotRead: ({ event }) => resultOf(event) === "read",
    gotAcknowledge: ({ event }) => resultOf(event) === "acknowledged",
    jobFits: ({ context }) => {
      const [job] = context.io.jobs;
      const firstSweepIsDue = context.sweepEndNs === Infinity && context.io.isRealTime();
      return job !== undefined && !firstSweepIsDue && fits(context, job.request);
    },
  },
  actions: {
    openSweep: assign(({ context: { io }, event }) => ({
      sweep: event.type === "sweep" ? event.sweep : 0,
      sweepEndNs: io.now() + SWEEP_NS,
      budgetEndNs: io.now() + io.settings.inputBudget,
      tries: 0,
      readInDoubt: false,
    })),
    openOutput: assign(({ context: { io } }) => ({
      budgetEndNs: io.now() + io.settings.outputBudget,
      blocks: io.outputBlocks(),
      block: 0,
      tries: 0,
    })),
    countTry: assign({ tries: ({ context }) => context.tries + 1 }),
    nextBlock: assign({ block: ({ context }) => context.block + 1, tries: 0 }),
    timeSignOn: assign({ signOnBeganNs: ({ context }) => context.io.now() }),
    learnSignOn: assign({ signedOn: ({ event }) => resultOf(event) === "acknowledged" }),
    learnDoubt: assign({ readInDoubt: ({ event }) => resultOf(event) !== "rejected" }),
    forgetSignOn: assign({ signedOn: false, readUnacknowledged: false }),
    oweAcknowledgement: assign({ readUnacknowledged: true, tries: 0 }),
    settleRead: assign({ readUnacknowledged: false }),
    endOutput: assign({ blocks: ({ context }) => context.blocks.slice(0, context.block + 1), budgetEndNs: 0 }),
    haltDriver: ({ context }) => context.io.haltDriver(),
    writeNothing: ({ context }) => context.io.request(EMPTY_WRITE),
    forgetSweeps: assign({ sweepEndNs: Infinity }),
    signOn: ({ context }) => context.io.request(SIGN_ON),
    signOff: ({ context }) => context.io.request({ type: "sign off" }),
    poll: ({ context }) => context.io.request(poll(context)),
    write: ({ context }) => {
      const { io, sweep, block, tries } = context;
      const details = { sweep, block: block + 1, content: fingerprint(current(context).data), try: tries };
      io.note(tries === 1 ? "block-offered" : "block-retransmitted", details);
      io.request(write(context));
    },
    deliverInput: ({ context, event }) => {
      if (event.type !== "outcome" || !event.outcome.message) return;
      const { message, characters } = event.outcome;
      context.io.input({ data: message.data, endOfData: (characters.at(-3) ?? 0) & 0x7f });
    },
    noteAcknowledged: ({ context: { io, sweep, block, tries } }) =>
      io.note("block-acknowledged", { sweep, block: block + 1, tries }),
    noteGivenUp: ({ context }) => {
      const { io, sweep, block, tries } = context;
      io.note("block-given-up", { sweep, block: block + 1, tries, limit: limitReached(context) });
    },
    noteSweep: ({ context: { io, sweep, tries } }, what: string) => io.note(what, { sweep, tries }),
    startJob: ({ context: { io } }) => io.request(required(io.jobs[0], "a job").request),
    endJob: ({ context, event }) => context.io.jobs.shift()?.done(event.type === "outcome" ? event.outcome : undefined),
    dropJobs: ({ context }) => {
      for (const job of context.io.jobs.splice(0)) job.done(undefined);
    },
  },
}).createMachine({
  id: "z3send",
  context: ({ input }) => ({
    io: input,
    sweep: 0,
    sweepEndNs: Infinity,
    budgetEndNs: 0,
    signedOn: false,
    signOnBeganNs: 0,
    blocks: [],
    block: 0,
    tries: 0,
    readInDoubt: false,
    readUnacknowledged: false,
  }),
  initial: "idle",
  on: {
    sweep: { actions: { type: "noteSweep", params: "sweep-overrun" } },
    halt: HALT,
    hold: HALT,
  },
  states: {
    idle: {
      on: {
        sweep: { target: "input", actions: "openSweep" },
        "job queued": { guard: "jobFits", target: "console" },
      },
    },
    input: {
      initial: "deciding",
      states: {
        deciding: {
          always: [
            { guard: "maySignOn", target: "signingOn" },
            { guard: "mayPoll", target: "polling" },
            // A WRITE now would acknowledge a READ that the host never saw.
            {
              guard: "readInDoubt",
              target: "#z3send.computing",
              actions: [{ type: "noteSweep", params: "input-given-up" }, "forgetSignOn", "signOff"],
            },
            { target: "#z3send.computing", actions: { type: "noteSweep", params: "input-missed" } },
          ],
        },
        signingOn,
        refused,
        polling: {
          entry: ["countTry", "poll"],
          on: {
            outcome: [
              { guard: "gotRead", target: "#z3send.computing", actions: ["oweAcknowledgement", "deliverInput"] },
              { target: "deciding", actions: "learnDoubt" },
            ],
          },
        },
      },
    },
    computing: {
      after: { outputFrame: { target: "output", actions: "openOutput" } },
      on: { hold: { guard: "readUnacknowledged", target: "finishing", actions: ["forgetSweeps", "dropJobs"] } },
    },
    output: {
      initial: "deciding",
      states: {
        deciding: {
          always: [
            { guard: "allBlocksDone", target: "#z3send.finishing" },
            { guard: "maySignOn", target: "signingOn" },
            { guard: "mayWrite", target: "writing" },
            { guard: "blockWasTried", actions: ["noteGivenUp", "nextBlock", "forgetSignOn", "signOff"] },
            { actions: ["noteGivenUp", "nextBlock"] },
          ],
        },
        signingOn,
        refused,
        writing: {
          entry: ["countTry", "write"],
          on: {
            outcome: [
              {
                guard: "gotAcknowledge",
                target: "betweenBlocks",
                actions: ["noteAcknowledged", "settleRead", "nextBlock"],
              },
              { target: "deciding" },
            ],
            hold: { guard: "readUnacknowledged", actions: ["forgetSweeps", "dropJobs", "endOutput"] },
          },
        },
        betweenBlocks: {
          always: { guard: "nothingMoreFits", target: "deciding" },
          after: { nextFrame: "deciding" },
        },
      },
    },
    finishing: {
      always: [
        { guard: "mayAcknowledge", target: "acknowledging" },
        // Otherwise the next POLL would fetch the same READ again.
        { guard: "readUnacknowledged", actions: ["forgetSignOn", "signOff"] },
        { guard: "jobFits", target: "console" },
        { target: "idle" },
      ],
    },
    acknowledging: {
      entry: ["countTry", "writeNothing"],
      on: {
        outcome: [{ guard: "gotAcknowledge", target: "finishing", actions: "settleRead" }, { target: "finishing" }],
        hold: { actions: ["forgetSweeps", "dropJobs"] },
      },
    },
    console: {
      entry: ["forgetSignOn", "startJob"],
      on: { outcome: { target: "finishing", actions: "endJob" } },
    },
  },
});
