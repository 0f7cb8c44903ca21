/**
 * Works out which frames a fault excuses, from the marks that the medium puts on each transmission. No fault is known
 * by name.
 *
 * After a fault or a collision, correct nodes may disagree about whose turn it is. The bus is then "unsettled", until
 * the protocol says that enough untouched frames have passed for them to agree again. A sender is "misled" if a fault
 * has lately affected what it heard, or its clock. That alone unsettles nothing, as long as the protocol says that the
 * sender's frames are in turn.
 */
import { suitsLine } from "../../../shared/kernel/character-format.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import type { FrameEvent, FrameMarks } from "../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../shared/media/medium.ts";
import type { BusContext, BusFrame, Line } from "./bus-frame.ts";
import { type Hearing, Leeway } from "./leeway.ts";
import type { Protocol } from "./protocol.ts";

/** The untouched frames after which the bus has settled, if the protocol does not say. The number is our choice. */
const CALM_FRAMES = 3;

/** A node that misheard a transmission counts as misled for this many more. The number is our choice. */
const MISLED_FOR = 8;

/** The most untouched frames that a protocol's `settled` is shown. */
const MAX_CALM = 64;

/** How faults and collisions affected one transmission, or any transmission of a frame. */
export interface Touch {
  /** A fault or noise made or altered it. */
  faulted: boolean;
  /** A fault has lately affected what its sender heard, or its sender's clock. */
  misled: boolean;
  /** Its sender is so far misled that the bus is unsettled even if the frame is in turn. */
  lost: boolean;
  collided: boolean;
  /** It did not arrive as it was sent, whatever the cause. */
  spoilt: boolean;
}

type Frames = BusFrame<unknown>[];

/**
 * A UART whose rate or format differs from the bus's counts as a fault too. Nothing that it sends is understood, and
 * the verdict already warns of it.
 */
function isFaulted(piece: FrameEvent, marks: FrameMarks | undefined, isBreak: boolean, line: Line): boolean {
  const { from, stray, delayed, truncated, flips, framingFlips } = piece;
  const mismatched = !isBreak && !suitsLine(piece, line);
  return !!(
    marks?.changed ||
    from === INJECTOR ||
    stray ||
    delayed ||
    truncated ||
    flips ||
    framingFlips ||
    mismatched
  );
}

export class Excuses {
  readonly #settled: (calm: Frames) => boolean;
  readonly #inTurn: Protocol["inTurn"];
  readonly #line: Line;
  readonly #leeway: Leeway;
  /** The untouched frames since the last fault, and since the last collision, until the bus has settled after it. */
  #sinceFault: Frames | undefined;
  #sinceCollision: Frames | undefined;
  /** By node: the number of the last transmission that it missed, that it heard as an echo, and that it heard late. */
  readonly #missed = new Map<string, number>();
  readonly #echoed = new Map<string, number>();
  readonly #late = new Map<string, { readonly count: number; readonly byNs: Ns }>();
  /** By node: the end of its own last transmission. */
  readonly #sentUntilNs = new Map<string, Ns>();
  /**
   * For each node whose transmission was delayed: when the latest that was delayed or queued behind it ended, and by
   * when the queue must be empty.
   */
  readonly #backlogs = new Map<string, { readonly fromNs: Ns; readonly untilNs: Ns }>();
  #count = 0;
  #busyUntilNs = 0;
  #faultedUntilNs = -Infinity;
  #latestMeetsFault = false;

  constructor(protocol: Protocol, context: BusContext<Record<string, unknown>>) {
    this.#settled = (calm) => protocol.settled?.(calm, context) ?? calm.length >= CALM_FRAMES;
    this.#inTurn = protocol.inTurn;
    this.#line = context.line;
    this.#leeway = new Leeway(context.line, protocol.answerGapNs?.(context) ?? 0);
  }

  /**
   * Whether a fault has unsettled the bus. A collision does not count, so that one collision never excuses the next.
   */
  get disturbed(): boolean {
    return this.#sinceFault !== undefined || this.#latestMeetsFault;
  }

  get unsettled(): boolean {
    return this.#sinceFault !== undefined || this.#sinceCollision !== undefined;
  }

  /**
   * This changes no state, so the assembler can use the result to close the previous frame before it calls
   * `transmission`.
   */
  touchOf(piece: FrameEvent, marks: FrameMarks | undefined, isBreak: boolean): Touch {
    const { missed, echoed, lateNs } = this.#hearingOf(piece.from);
    const misled = missed || echoed || lateNs >= this.#line.bitNs || this.#hasDrifted(piece, marks?.driftPpm ?? 0);
    return {
      faulted: isFaulted(piece, marks, isBreak, this.#line) || this.#wasQueued(piece),
      misled,
      lost: this.#inTurn ? missed : misled,
      collided: !!piece.collided,
      spoilt: !!(piece.collided || piece.damaged || piece.dropped),
    };
  }

  /** Takes in a transmission, and gives the state of the bus as it began. `goesOn` says that it continues a frame. */
  transmission(piece: FrameEvent, marks: FrameMarks | undefined, { faulted, lost }: Touch, goesOn: boolean) {
    if (marks?.afterUpset) this.#sinceFault = [];
    this.#leeway.transmission(piece, marks, this.#hearingOf(piece.from), goesOn);
    const before = { unsettled: this.unsettled, leewayNs: this.#leeway.silenceNs };
    if (faulted || lost || (piece.collided && this.#leeway.explainsOverlap)) {
      this.#sinceFault = [];
      this.#faultedUntilNs = piece.t;
    }
    this.#latestMeetsFault = piece.start < this.#faultedUntilNs || !!marks?.afterUpset;
    this.#count++;
    this.#busyUntilNs = piece.t;
    this.#sentUntilNs.set(piece.from, piece.t);
    this.#followBacklog(piece);
    // A sender that had to wait for its own frame may have fallen behind with what it heard meanwhile.
    if (piece.delayed) this.#missed.set(piece.from, this.#count);
    if (!marks) return before;
    for (const node of marks.missedBy) this.#missed.set(node, this.#count);
    for (const [index, node] of marks.lateFor.entries()) this.#heardLate(node, marks.lateByNs[index] ?? 0);
    if (marks.echoed) this.#echoed.set(piece.from, this.#count);
    return before;
  }

  frame(frame: BusFrame<unknown>, { faulted, misled, lost, spoilt }: Touch): void {
    // `transmission` has already decided whether a fault explains a collision.
    if (faulted || lost || (misled && !spoilt && !this.#inTurn?.(frame))) this.#sinceFault = this.#unlessSettled([]);
    else if (spoilt) this.#sinceCollision = this.#unlessSettled([]);
    else {
      this.#sinceFault &&= this.#unlessSettled([...this.#sinceFault, frame]);
      this.#sinceCollision &&= this.#unlessSettled([...this.#sinceCollision, frame]);
    }
  }

  /** Whether it waited behind a delayed transmission, and so has lost the silences that its sender left. */
  #wasQueued({ from, start }: FrameEvent): boolean {
    const backlog = this.#backlogs.get(from);
    return !!backlog && start - backlog.fromNs < this.#line.bitNs && start < backlog.untilNs;
  }

  #followBacklog(piece: FrameEvent): void {
    const { from, t, delayed } = piece;
    const untilNs = delayed ? t + delayed : this.#wasQueued(piece) && this.#backlogs.get(from)?.untilNs;
    if (untilNs) this.#backlogs.set(from, { fromNs: t, untilNs });
  }

  #isRecent(count = -Infinity): boolean {
    return this.#count - count < MISLED_FOR;
  }

  #hearingOf(node: string): Hearing {
    const late = this.#late.get(node);
    return {
      missed: this.#isRecent(this.#missed.get(node)),
      echoed: this.#isRecent(this.#echoed.get(node)),
      lateNs: late && this.#isRecent(late.count) ? late.byNs : 0,
    };
  }

  /** While a long delay in a node's hearing is recent, a shorter one does not replace it. */
  #heardLate(node: string, byNs: Ns): void {
    if (byNs >= this.#hearingOf(node).lateNs) this.#late.set(node, { count: this.#count, byNs });
  }

  #unlessSettled(calm: Frames): Frames | undefined {
    return this.#settled(calm) ? undefined : calm.slice(-MAX_CALM);
  }

  /** Whether its sender's clock has gained or lost a whole bit since the last thing that it could have timed this from. */
  #hasDrifted({ from, start, t }: FrameEvent, ppm: number): boolean {
    if (ppm === 0) return false;
    const sinceNs = this.#busyUntilNs <= start ? this.#busyUntilNs : (this.#sentUntilNs.get(from) ?? 0);
    return ((t - sinceNs) * Math.abs(ppm)) / 1e6 >= this.#line.bitNs;
  }
}
