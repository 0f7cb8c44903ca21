/**
 * The link level on one serial port: SENDKADR and RECKADR joined to the hardware. It looks at no
 * function and no data, and the operation level sees no number, CRC or repeat (section 5, requirement 4).
 */
import type { AnyStateMachine } from "xstate";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import { MILLISECOND, type Ns } from "../../../../shared/kernel/time.ts";
import { Deframer } from "./deframer.ts";
import {
  CTRL_T,
  emit,
  type Frame,
  type FrameFunction,
  type FrameType,
  type Message,
  NO_DATA,
  nameOf,
} from "./frame.ts";
import { reckadr } from "./reckadr.ts";
import { sendkadr } from "./sendkadr.ts";
import { ackWaitNs, type LinkOptions, replyWaitNs, serialNs } from "./timing.ts";

export type Spn1Env<Settings = unknown> = NodeEnv<Settings, LinkOptions>;

export const SERIAL_BIT_RATE = 9600;
export const LINK_MACHINES: readonly AnyStateMachine[] = [sendkadr, reckadr];

/** A pause that ends a damaged frame. */
const SILENCE_NS = 20 * MILLISECOND;

/** The operation level. */
export interface LinkUser {
  receive(message: Message): void;
  /** A frame has used all its tries. */
  failed(reason: string): void;
  /** Everything sent has been acknowledged. */
  drained?(): void;
  /** Whether this message begins a conversation, and so opens the link whatever its number. */
  isOpening?(message: Message): boolean;
  /** Offers a byte that lies outside any frame. Unless it is taken, it counts as damage. */
  takeStray?(byte: number): boolean;
  /** Whether frames are suspended and every byte is a stray. */
  isUnframed?(): boolean;
  /** Called for a CTRL/T that was not taken but had silence on both sides, and so cannot be part of a frame. */
  loneCtrlT?(): void;
  /** Called when the port has no more bytes for now, so that the text which has arrived can be shown. */
  receptionEnded?(): void;
}

export class Link {
  readonly ackWaitNs: Ns;
  readonly replyWaitNs: Ns;
  readonly tries: number;
  readonly #env: Spn1Env;
  readonly #port: Port | undefined;
  readonly #user: LinkUser;
  readonly #deframer = new Deframer();
  readonly #sender;
  readonly #receiver;
  #busyUntilNs: Ns = 0;
  #silence: Timer | undefined;
  /** What has come since the last sound frame or pause. */
  #unexplained: "nothing" | "CTRL/T" | "damage" = "nothing";

  /** Without a port, the cable is not plugged in. */
  constructor(env: Spn1Env, port: Port | undefined, user: LinkUser) {
    this.#env = env;
    this.#port = port;
    this.#user = user;
    this.tries = env.options.tries;
    this.ackWaitNs = ackWaitNs(env.options, this.#bitRate);
    this.replyWaitNs = replyWaitNs(env.options, this.#bitRate);
    const { tries } = this;
    const line = port?.medium ?? "unplugged";
    this.#sender = env.start(
      sendkadr,
      {
        tries,
        transmit: (frame) => this.sendUnframed(emit(frame)),
        ackDueNs: () => this.backlogNs + this.ackWaitNs,
        retransmitting: (message, cause) => env.note("frame-retransmitted", { line, frame: nameOf(message), cause }),
        drained: () => user.drained?.(),
        gaveUp: (message) => user.failed(`${nameOf(message)} WAS NOT ACKNOWLEDGED`),
      },
      `sendkadr ${line}`,
    );
    this.#receiver = env.start(
      reckadr,
      {
        tries,
        answer: (type, sequence) => this.sendUnframed(emit({ type, sequence, function: "LINK", data: NO_DATA })),
        isOpening: (message) => user.isOpening?.(message) ?? false,
        deliver: (message) => user.receive(message),
        repeatDropped: (message) => env.note("repeat-dropped", { line, frame: nameOf(message) }),
      },
      `reckadr ${line}`,
    );
    if (port) port.onReceive = ({ bytes }) => this.#hear(bytes);
  }

  /** Until everything handed to the port has left. */
  get backlogNs(): Ns {
    return Math.max(0, this.#busyUntilNs - this.#env.now());
  }

  durationNs(bytes: number): Ns {
    return serialNs(bytes, this.#bitRate);
  }

  send(type: FrameType, code: FrameFunction, data: Uint8Array = NO_DATA): void {
    this.#sender.send({ type: "send", message: { type, function: code, data } });
  }

  sendUnframed(bytes: Uint8Array): void {
    this.#busyUntilNs = this.#env.now() + this.backlogNs + this.durationNs(bytes.length);
    this.#port?.send(bytes);
  }

  /** Stops the transmitter and discards what it holds. */
  abort(): void {
    this.#busyUntilNs = 0;
    this.#port?.abort();
  }

  /** Drops unacknowledged frames, and numbers the next one 0. */
  restartSending(): void {
    this.#sender.send({ type: "reset" });
  }

  open(): void {
    this.restartSending();
    this.#receiver.send({ type: "open" });
  }

  close(): void {
    this.restartSending();
    this.#receiver.send({ type: "close" });
  }

  get #bitRate(): number {
    return this.#port?.bitRate ?? SERIAL_BIT_RATE;
  }

  #hear(bytes: Uint8Array): void {
    this.#silence?.cancel();
    for (const byte of bytes) {
      const piece = this.#user.isUnframed?.() ? ({ kind: "stray", byte } as const) : this.#deframer.push(byte);
      if (piece?.kind === "frame") this.#dispatch(piece.frame);
      else if (piece?.kind === "damaged") this.#unexplained = "damage";
      else if (piece && !this.#user.takeStray?.(byte)) {
        this.#unexplained = byte === CTRL_T && this.#unexplained === "nothing" ? "CTRL/T" : "damage";
      }
    }
    this.#user.receptionEnded?.();
    if (this.#deframer.midFrame || this.#unexplained !== "nothing") this.#awaitSilence();
  }

  #dispatch(frame: Frame): void {
    this.#unexplained = "nothing";
    const { type, sequence } = frame;
    if (frame.function !== "LINK") this.#receiver.send({ type: "frame", frame });
    else if (type === "ACK" || type === "NAK") this.#sender.send({ type, sequence });
  }

  /** Damage is answered once, when the rest of the frame has gone by. */
  #awaitSilence(): void {
    this.#silence = this.#env.after(SILENCE_NS, () => (this.#port?.receiving ? this.#awaitSilence() : this.#pause()));
  }

  #pause(): void {
    const heard = this.#deframer.flush() ? "damage" : this.#unexplained;
    this.#unexplained = "nothing";
    if (heard === "CTRL/T" && this.#user.loneCtrlT) this.#user.loneCtrlT();
    else this.#receiver.send({ type: "damage" });
  }
}
