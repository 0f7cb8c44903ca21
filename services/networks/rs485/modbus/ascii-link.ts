/**
 * ASCII framing for a master or a slave: the transmission mode diagram of *MODBUS over Serial Line* V1.02, section
 * 2.5.2.1. The standard sets no silence between frames. `emissionStart` waits for one all the same, as long as RTU's,
 * so that the other end's driver has time to turn off. That and `ignoringEcho` are ours.
 */
import { type Actor, setup } from "xstate";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Reception } from "../../../../shared/kernel/step.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { COLON, CR, emitFrame, frameStart, LF, MAX_FRAME_CHARACTERS, parseText, textOf } from "./ascii-frame.ts";
import { BROADCAST } from "./frame.ts";
import { Link } from "./link.ts";

export const PAUSE_CHARACTERS = 3.5;

/** A run of characters that delimit nothing is one event. */
type Heard = { readonly type: "colon" | "CR" | "LF" | "characters"; readonly text: string; readonly damaged: boolean };

type LinkEvent = Heard | { readonly type: "demand" | "sent" };

const DELIMITERS = new Map<number, Heard["type"]>([
  [COLON, "colon"],
  [CR, "CR"],
  [LF, "LF"],
]);

const BEGIN = { target: "#modbus-ascii.reception", reenter: true, actions: ["emptyBuffer", "store"] } as const;
const storeIn = <State extends string>(target: State) => ({ target, reenter: true, actions: "store" }) as const;
const WAIT_AGAIN = { target: "emissionStart", reenter: true } as const;
const giveUpUnlessArriving = <State extends string>(target: State) =>
  ({
    "character time-out": [
      { guard: "characterArriving", target, reenter: true },
      { target: "idle", actions: "deliver" },
    ],
  }) as const;

export const asciiMachine = setup({
  types: { context: {} as { link: AsciiLink }, events: {} as LinkEvent, input: {} as AsciiLink },
  guards: {
    hasDemand: ({ context }) => context.link.hasDemand,
    characterArriving: ({ context }) => context.link.characterArriving,
  },
  delays: {
    "character time-out": ({ context: { link } }) => link.timeoutNs - link.lagNs + link.timing.bitNs,
    pause: ({ context: { link } }) => link.turnaroundNs - link.lagNs,
    echo: ({ context }) => context.link.timing.characterNs / 2,
  },
  actions: {
    awaitOwnFrame: ({ context }) => context.link.filter(true),
    hearAll: ({ context }) => context.link.filter(false),
    emptyBuffer: ({ context }) => context.link.emptyBuffer(),
    store: ({ context, event }) => "text" in event && context.link.store(event),
    deliver: ({ context }) => context.link.deliver(),
    emit: ({ context }) => context.link.emit(),
    reportSent: ({ context }) => context.link.onSent(),
    discardEcho: ({ context }) => context.link.discard(),
  },
}).createMachine({
  id: "modbus-ascii",
  context: ({ input }) => ({ link: input }),
  initial: "idle",
  states: {
    idle: {
      entry: "awaitOwnFrame",
      exit: "hearAll",
      always: { guard: "hasDemand", target: "emissionStart" },
      on: { colon: BEGIN, demand: {} },
    },
    reception: {
      on: {
        colon: BEGIN,
        characters: storeIn("reception"),
        LF: storeIn("reception"),
        CR: storeIn("waitingEndOfFrame"),
      },
      after: giveUpUnlessArriving("reception"),
    },
    waitingEndOfFrame: {
      on: {
        colon: BEGIN,
        characters: storeIn("waitingEndOfFrame"),
        CR: storeIn("waitingEndOfFrame"),
        LF: { target: "idle", actions: ["store", "deliver"] },
      },
      after: giveUpUnlessArriving("waitingEndOfFrame"),
    },
    emissionStart: {
      on: { colon: BEGIN, characters: WAIT_AGAIN, CR: WAIT_AGAIN, LF: WAIT_AGAIN },
      after: {
        pause: [
          { guard: "characterArriving", ...WAIT_AGAIN },
          { guard: "hasDemand", target: "emission" },
          { target: "idle" },
        ],
      },
    },
    emission: { entry: "emit", on: { sent: { target: "ignoringEcho", actions: "reportSent" } } },
    ignoringEcho: { after: { echo: { target: "idle", actions: "discardEcho" } } },
  },
});

/** Holds the machine's data, and is what a master or a slave calls. */
export class AsciiLink extends Link {
  readonly timeoutNs: Ns;
  /** How long after its end a character is handed over. */
  readonly lagNs: Ns;
  protected readonly machine: Actor<typeof asciiMachine>;
  readonly #frameStarts: number[][] | undefined;
  #received = "";
  #spoilt = false;

  /**
   * A master must know of a reply as soon as its colon has come. A slave has an `address`, and takes its characters
   * when the line falls idle. Between frames its port only counts the whole frames for other slaves.
   */
  constructor(env: NodeEnv, timeoutNs: Ns, address?: number) {
    super(env);
    const { port, timing } = this;
    this.timeoutNs = timeoutNs;
    // The extra bit keeps rounding from splitting a frame's last character off from the rest.
    this.lagNs = address === undefined ? 0 : timing.characterNs + Math.round(timing.bitNs);
    this.#frameStarts = address === undefined ? undefined : [address, BROADCAST].map(frameStart);
    this.machine = env.start(asciiMachine, this);
    port.listen(this.lagNs > 0 ? { idle: { afterNs: this.lagNs }, countOthers: true } : { characters: true });
    port.onReceive = (reception) => this.#hear(reception);
  }

  get longestFrameNs(): Ns {
    return MAX_FRAME_CHARACTERS * (this.timing.characterNs + this.timeoutNs);
  }

  get turnaroundNs(): Ns {
    return PAUSE_CHARACTERS * this.timing.characterNs;
  }

  get characterArriving(): boolean {
    return this.port.receiving || this.port.buffered;
  }

  get frameArriving(): boolean {
    return this.#received !== "";
  }

  filter(on: boolean): void {
    if (this.#frameStarts) this.port.listen({ patterns: on && this.#frameStarts });
  }

  emptyBuffer(): void {
    this.#received = "";
    this.#spoilt = false;
  }

  store({ text, damaged }: Heard): void {
    this.#spoilt ||= damaged;
    if (this.#received.length <= MAX_FRAME_CHARACTERS) this.#received += text;
  }

  deliver(): void {
    const frame = this.#spoilt ? undefined : parseText(this.#received);
    const isOverlong = this.#received.length > MAX_FRAME_CHARACTERS;
    this.emptyBuffer();
    this.handOver(frame, isOverlong);
  }

  discard(): void {
    if (this.lagNs > 0) this.port.discard();
  }

  emit(): void {
    const frame = this.withdraw();
    if (frame) this.port.send(emitFrame(frame), { report: true });
  }

  #hear({ bytes, broken = [], badParity = [], others = 0 }: Reception): void {
    this.heard.frames += others;
    const damaged = [...broken, ...badParity];
    const typeAt = (index: number) => DELIMITERS.get(bytes[index] ?? 0) ?? "characters";
    for (let from = 0, to = 1; from < bytes.length; from = to++) {
      const type = typeAt(from);
      while (type === "characters" && to < bytes.length && typeAt(to) === type) to++;
      const text = textOf(bytes.subarray(from, to));
      this.machine.send({ type, text, damaged: damaged.some((index) => index >= from && index < to) });
    }
  }
}
