/**
 * The station's BITBUS task. It first reads the address jumpers of its own iSBX 344, which give the
 * station its number. Then it looks at the board every 20 ms and answers what has come. After 10 s
 * with no traffic it sets a flag that holds the requestor tasks back.
 *
 * Only the cycles that will find a message are run.
 */
import { type Actor, setup } from "xstate";
import { REGISTER } from "../../../../shared/bitbus/controller.ts";
import type { ProceduralHandler } from "../../../../shared/bitbus/host/irmx510.ts";
import { type Message, NODE, newOrder, RAC, STATUS } from "../../../../shared/bitbus/message.ts";
import { remove } from "../../../../shared/kernel/lists.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type Job, until } from "../job.ts";
import type { Functions } from "./functions.ts";
import type { Processor } from "./processor.ts";

const CYCLE_NS = 20 * MILLISECOND;
const SILENCE_NS = 10 * SECOND;

/** The jumpers are read again after this long, in case a reset of the board lost the order (ours). */
const ASK_AGAIN_NS = SECOND;

type TaskEvent = { type: "order" | "jumpers"; message: Message } | { type: "hang" | "resume" };

export const bitbusTaskMachine = setup({
  types: { context: {} as { task: BitbusTask }, events: {} as TaskEvent, input: {} as BitbusTask },
  guards: { knowsNumber: ({ context }) => context.task.stationNumber !== undefined },
  actions: {
    readJumpers: ({ context }) => context.task.readJumpers(),
    takeNumber: ({ context, event }) => "message" in event && context.task.takeNumber(event.message),
    answer: ({ context, event }) => "message" in event && context.task.answer(event.message),
    holdRequests: ({ context }, held: boolean) => context.task.holdRequests(held),
  },
  delays: { silence: SILENCE_NS, askAgain: ASK_AGAIN_NS },
}).createMachine({
  id: "bitbus-task",
  context: ({ input }) => ({ task: input }),
  initial: "readingJumpers",
  on: { hang: ".hung" },
  states: {
    readingJumpers: {
      entry: "readJumpers",
      after: { askAgain: { target: "readingJumpers", reenter: true } },
      on: { jumpers: { target: "inTouch", actions: "takeNumber" }, order: { actions: "answer" } },
    },
    inTouch: {
      entry: { type: "holdRequests", params: false },
      after: { silence: "unpolled" },
      on: { order: { target: "inTouch", reenter: true, actions: "answer" } },
    },
    unpolled: {
      entry: { type: "holdRequests", params: true },
      on: { order: { target: "inTouch", actions: "answer" } },
    },
    hung: {
      on: { resume: [{ guard: "knowsNumber", target: "inTouch" }, { target: "readingJumpers" }] },
    },
  },
});

export class BitbusTask {
  stationNumber: number | undefined;
  requestsAreHeld = false;
  readonly #env: NodeEnv;
  readonly #processor: Processor;
  readonly #handler: ProceduralHandler;
  readonly #functions: Functions;
  readonly #machine: Actor<typeof bitbusTaskMachine>;
  readonly #firstCycleNs: Ns;
  readonly #heldBack: (() => void)[] = [];

  constructor(env: NodeEnv, processor: Processor, handler: ProceduralHandler, functions: Functions) {
    this.#env = env;
    this.#processor = processor;
    this.#handler = handler;
    this.#functions = functions;
    this.#firstCycleNs = env.now() - env.random.int(0, CYCLE_NS - 1);
    handler.onWaiting = () => {
      processor.after(CYCLE_NS - ((env.now() - this.#firstCycleNs) % CYCLE_NS), () => this.#cycle());
    };
    this.#machine = env.start(bitbusTaskMachine, this);
  }

  /** Blocks a requestor task while the flag is set, or the station has no number yet. False if `limitNs` passes first. */
  *awaitTraffic(limitNs?: Ns): Job<boolean> {
    if (!this.requestsAreHeld && this.stationNumber !== undefined) return true;
    return yield* until<boolean>((done) => {
      const go = () => {
        timeout?.cancel();
        done(true);
      };
      const giveUp = () => {
        remove(this.#heldBack, go);
        done(false);
      };
      const timeout = limitNs === undefined ? undefined : this.#processor.after(limitNs, giveUp);
      this.#heldBack.push(go);
    });
  }

  hang(): void {
    this.#processor.hang();
    this.#machine.send({ type: "hang" });
  }

  /** What came meanwhile is thrown away, since the master has given up on it (ours). */
  resume(): void {
    while (this.#handler.statusCheck()) this.#handler.receive();
    this.#machine.send({ type: "resume" });
    this.#processor.resume();
  }

  readJumpers(): void {
    const data = [REGISTER.address, 0];
    this.#handler.transmit(newOrder({ node: NODE.overFifo, sourceExtension: true, command: RAC.EXT_IO_READ, data }));
  }

  takeNumber(reply: Message): void {
    this.stationNumber = reply.data[1];
    this.#env.note("station-identified", { station: this.stationNumber });
  }

  answer(order: Message): void {
    this.#handler.transmit(this.#functions.serve(order));
  }

  holdRequests(held: boolean): void {
    if (held !== this.requestsAreHeld) this.#env.note(held ? "requests-held" : "requests-released");
    this.requestsAreHeld = held;
    if (!held) for (const go of this.#heldBack.splice(0)) go();
  }

  #cycle(): void {
    const message = this.#handler.receive();
    if (message && !message.reply) this.#machine.send({ type: "order", message });
    else if (message?.command === STATUS.E_OK) this.#machine.send({ type: "jumpers", message });
  }
}
