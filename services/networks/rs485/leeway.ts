/**
 * Works out by how much a drifting clock, an adapter that hands over characters late, or an echo can have moved each
 * transmission. Such a fault may last for a whole run, so it excuses only as much time as it can account for.
 */
import type { Ns } from "../../../shared/kernel/time.ts";
import type { FrameEvent, FrameMarks } from "../../../shared/kernel/trace.ts";
import type { Line } from "./bus-frame.ts";

/** How faults have lately affected a sender's hearing: it missed a transmission, heard its own, or heard one late. */
export interface Hearing {
  readonly missed: boolean;
  readonly echoed: boolean;
  readonly lateNs: Ns;
}

/** The transmissions of one frame, so far. */
interface Turn {
  readonly from: string;
  readonly startNs: Ns;
  endNs: Ns;
  /** The most by which faults can have made it early. */
  readonly earlyNs: Ns;
  /** The most by which faults can have moved it either way, if its sender kept to the protocol. */
  readonly movedNs: Ns;
  /** The sender of the turn before it. */
  readonly follows: string | undefined;
  /** How much sooner it could have answered that turn. */
  readonly waitedNs: Ns;
}

export class Leeway {
  readonly #line: Line;
  readonly #answerGapNs: Ns;
  readonly #beganNs = new Map<string, Ns>();
  #before: Turn | undefined;
  #latest: Turn | undefined;

  constructor(line: Line, answerGapNs: Ns) {
    this.#line = line;
    this.#answerGapNs = answerGapNs;
  }

  /** The most by which faults can have changed the silence before the latest turn. */
  get silenceNs(): Ns {
    const [before, latest] = [this.#before, this.#latest];
    return latest ? latest.earlyNs + (before ? this.#movedNs(before, latest) : 0) : 0;
  }

  /**
   * Whether the latest two turns overlap by so little that faults can explain it: without them, the turns could have
   * kept clear of each other, or the second sender could have heard the first in time.
   */
  get explainsOverlap(): boolean {
    const [before, latest] = [this.#before, this.#latest];
    if (!before || !latest || before.endNs <= latest.startNs) return false;
    const [first, second] = before.startNs <= latest.startNs ? [before, latest] : [latest, before];
    const leewayNs = second.earlyNs + this.#movedNs(first, second);
    const unheardNs = second.startNs - first.startNs - this.#line.characterNs;
    return leewayNs >= this.#line.bitNs && leewayNs >= Math.min(first.endNs - second.startNs, unheardNs);
  }

  /** `goesOn` says that the transmission belongs to the same frame as the one before it. */
  transmission({ from, start, t }: FrameEvent, marks: FrameMarks | undefined, hearing: Hearing, goesOn: boolean): void {
    const last = this.#latest;
    if (goesOn && last?.from === from) {
      last.endNs = t;
      return;
    }
    // A turn that lies wholly within this one has ended first, and is not what this one follows.
    const after = last && last.endNs > start ? this.#before : last;
    const timedNs = start - (this.#beganNs.get(from) ?? after?.endNs ?? start);
    const offNs = (timedNs * Math.abs(marks?.driftPpm ?? 0)) / 1e6 + hearing.lateNs;
    // Characters that come in batches seem to have silences between them, and an echo passes for an answer.
    const isLost = hearing.missed || hearing.echoed || hearing.lateNs >= this.#line.characterNs;
    const isUnbounded = hearing.missed || (hearing.echoed && after?.from === from);
    this.#beganNs.set(from, start);
    this.#before = last;
    this.#latest = {
      from,
      startNs: start,
      endNs: t,
      earlyNs: isLost ? Infinity : offNs,
      movedNs: isUnbounded ? Infinity : offNs,
      follows: after?.from,
      waitedNs: Math.max(0, start - (after?.endNs ?? 0) - this.#answerGapNs),
    };
  }

  /**
   * How far faults can have moved `turn` into `other`. A turn that answers the same sender can have been made late only
   * by as long as it waited.
   */
  #movedNs(turn: Turn, other: Turn): Ns {
    if (turn.from === other.from) return 0;
    return turn.follows === other.from ? Math.min(turn.movedNs, turn.waitedNs) : turn.movedNs;
  }
}
