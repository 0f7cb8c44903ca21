/** Puts transmissions together into frames by a protocol's rules, as an analyser on the bus would. */
import { refusePromise } from "../../../shared/kernel/boundary.ts";
import { fromPackedHex } from "../../../shared/kernel/bytes.ts";
import { parityBit, parseFormat } from "../../../shared/kernel/character-format.ts";
import { bitsToNs, type Ns } from "../../../shared/kernel/time.ts";
import {
  type FaultEvent,
  type FrameEvent,
  type FrameMarks,
  flippedBytes,
  type TraceEvent,
} from "../../../shared/kernel/trace.ts";
import { type Assembler, NO_FRAMES } from "../../../shared/network/assembly.ts";
import type { BusContext, BusFrame, FrameRules, Line } from "./bus-frame.ts";
import { Excuses, type Touch } from "./excuses.ts";
import { frameEnd } from "./frame-end.ts";
import { OpenFrame, type Piece } from "./open-frame.ts";
import type { Protocol } from "./protocol.ts";

type Frame = BusFrame<unknown>;

/** How long a lone zero, sent at another rate, held the line low. */
function slowZeroNs({ bytes, bitRate, format }: FrameEvent, line: Line): Ns {
  if (bytes !== "00" || bitRate === undefined) return 0;
  const { dataBits, parity } = parseFormat(format ?? line.format);
  return bitsToNs(1 + dataBits + Number(parity !== "N" && parityBit(0, parity) === 0), bitRate);
}

export class BusAssembler implements Assembler {
  readonly #rules: FrameRules<unknown>;
  readonly #read: ((frame: BusFrame) => unknown) | undefined;
  readonly #requestOf: ((frame: Frame) => Uint8Array | undefined) | undefined;
  readonly #line: Line;
  readonly #excuses: Excuses;
  /** From the end of an open frame until it is known to be over. */
  readonly #waitNs: Ns;
  /** When each node last began to send. */
  readonly #beganNs = new Map<string, Ns>();
  /** When each node was last the target of a fault. */
  readonly #struckNs = new Map<string, Ns>();
  /** Until when each node may be sending the rest of a frame that a fault split. */
  readonly #splitUntilNs = new Map<string, Ns>();
  #open: OpenFrame | undefined;
  #previous: Frame | undefined;

  constructor(protocol: Protocol, context: BusContext<Record<string, unknown>>, inRun: boolean) {
    const { line } = context;
    this.#rules = protocol.framing(context);
    this.#read = protocol.reader?.(context);
    this.#requestOf = protocol.pairing?.(context);
    this.#line = line;
    this.#excuses = new Excuses(protocol, context);
    const { silenceNs, maxBytes, holdNs = 0 } = this.#rules;
    // A stored trace shows a transmission only once it has ended, so the next piece may appear a whole frame's time
    // later.
    this.#waitNs = Math.round(silenceNs + Math.max(holdNs, inRun ? 0 : (maxBytes + 2) * line.characterNs));
  }

  get disturbed(): boolean {
    return this.#excuses.disturbed;
  }

  get dueNs(): Ns {
    const open = this.#open;
    return open && !this.#goesOn(open) ? open.endNs + this.#waitNs : Infinity;
  }

  began(from: string, t: Ns): void {
    this.#beganNs.set(from, t);
  }

  event(event: TraceEvent, marks?: FrameMarks): readonly Frame[] {
    if (event.type === "fault") this.#fault(event);
    return event.type === "frame" ? this.#transmission(event, marks) : NO_FRAMES;
  }

  close(nowNs: Ns): readonly Frame[] {
    const open = this.#open;
    if (!open) return NO_FRAMES;
    const isCutOff = this.#goesOn(open) || nowNs < open.endNs + Math.floor(this.#rules.silenceNs);
    if (isCutOff) open.touch.faulted = true;
    return [this.#endedBySilence(open)];
  }

  #goesOn({ from, endNs }: OpenFrame): boolean {
    const gapNs = (this.#beganNs.get(from) ?? -Infinity) - endNs;
    return gapNs >= 0 && gapNs <= this.#rules.silenceNs;
  }

  /**
   * The medium marks nothing when a fault, such as a power cut, strikes a sender between two pieces of a frame. So the
   * fault's time is kept, and `#endedBySilence` excuses the frame.
   */
  #fault({ t, node, from }: FaultEvent): void {
    const target = node ?? from;
    const open = this.#open;
    const isOver = open && open.from === target && t > open.endNs + this.#rules.silenceNs;
    if (typeof target === "string" && !isOver) this.#struckNs.set(target, t);
  }

  #transmission(event: FrameEvent, marks: FrameMarks | undefined): Frame[] {
    const done: Frame[] = [];
    const lowNs = this.#breakNs(event);
    const touch = this.#excuses.touchOf(event, marks, lowNs !== undefined);
    if (this.#open) this.#endBefore(this.#open, event, touch, lowNs !== undefined, done);
    if (event.start <= (this.#splitUntilNs.get(event.from) ?? -1)) touch.faulted = true;
    const before = this.#excuses.transmission(event, marks, touch, this.#open !== undefined);
    const sent = fromPackedHex(event.bytes);
    const piece = { event, sent, heard: event.flips ? flippedBytes(event) : sent, touch, ...before };
    if (lowNs !== undefined) this.#break(piece, lowNs, done);
    else if (sent.length > 0) this.#bytes(piece, done);
    else if (this.#open) this.#open.add(piece, 0, 0);
    else done.push(this.#close(new OpenFrame(piece, 0)));
    return done;
  }

  #breakNs(event: FrameEvent): Ns | undefined {
    if (event.break) return event.t - event.start;
    const lowNs = this.#rules.startsWithBreak ? slowZeroNs(event, this.#line) : 0;
    return lowNs >= this.#line.characterNs ? lowNs : undefined;
  }

  /** Closes the open frame, unless this transmission goes on with it. */
  #endBefore(open: OpenFrame, event: FrameEvent, touch: Touch, isBreak: boolean, done: Frame[]): void {
    const { silenceNs } = this.#rules;
    const isOwn = event.from === open.from && !event.stray && !open.last.stray;
    const isClose = event.start - open.endNs <= silenceNs;
    if (isOwn && isClose && !isBreak) return;
    const cameBetween = !isOwn && isClose && (touch.faulted || touch.misled || touch.collided || this.disturbed);
    if (cameBetween && !open.last.stray) {
      open.touch[touch.collided && !touch.faulted ? "collided" : "faulted"] = true;
      if (!touch.collided || touch.faulted) this.#splitUntilNs.set(open.from, event.t + this.#line.characterNs);
    }
    done.push(this.#endedBySilence(open));
  }

  #break(piece: Piece, lowNs: Ns, done: Frame[]): void {
    const open = new OpenFrame(piece, 0, lowNs);
    if (this.#rules.startsWithBreak) this.#open = open;
    else done.push(this.#close(open));
  }

  #bytes(piece: Piece, done: Frame[]): void {
    for (let offset = 0; offset < piece.sent.length; ) {
      const open = this.#open ?? new OpenFrame(piece, offset);
      const known = open.bytes.length;
      const end = frameEnd(this.#rules, open.withRestOf(piece, offset), known, open.from, this.#previous);
      const upTo = end === undefined ? piece.sent.length : offset + end - known;
      if (upTo > offset) open.add(piece, offset, upTo);
      offset = upTo;
      if (end === undefined) this.#open = open;
      else done.push(this.#close(open));
    }
  }

  #endedBySilence(open: OpenFrame): Frame {
    if ((this.#struckNs.get(open.from) ?? -1) > open.startNs) open.touch.faulted = true;
    return this.#close(open);
  }

  #close(open: OpenFrame): Frame {
    const frame = open.close(this.#previous);
    this.#open = undefined;
    frame.content = this.#read?.(frame as BusFrame);
    refusePromise(frame.content, "its reader");
    frame.request = this.#requestOf?.(frame);
    refusePromise(frame.request, "its pairing");
    if (frame.request !== undefined && !(frame.request instanceof Uint8Array))
      throw new TypeError("its pairing must give a request's bytes, or undefined");
    this.#excuses.frame(frame, open.touch);
    this.#previous = frame;
    return frame;
  }
}
