/**
 * A program may write one frame in several transmissions, or several frames in one. A network that knows where its
 * frames begin and end puts them together in one place, for the checks, the metrics, the capture and the page.
 */
import type { Ns } from "../kernel/time.ts";
import type { FrameEvent, FrameMarks, TraceEvent } from "../kernel/trace.ts";

/** A frame as its protocol counts it. */
export interface WholeFrame {
  readonly from: string;
  readonly startNs: Ns;
  readonly endNs: Ns;
  /** As they were sent, before any damage. */
  readonly bytes: Uint8Array;
  /** The transmissions that it was written in, as the trace has them. */
  readonly pieces: readonly [FrameEvent, ...FrameEvent[]];
  /** How many bytes of its first piece belong to earlier frames. */
  readonly offset: number;
  /** The bytes of the request that it answers, where its protocol needs them to decode it, and is sure. */
  readonly request?: Uint8Array | undefined;
}

/** Each call gives the frames that it has shown to be over. */
export interface Assembler {
  /** Whether a fault, or what follows from one, explains what nodes do at present. */
  readonly disturbed: boolean;
  /** When to call `close`, unless more comes first. Infinity if no frame is waiting for a silence. */
  readonly dueNs: Ns;
  /** A run has `marks`, and a stored trace has none. */
  event(event: TraceEvent, marks?: FrameMarks): readonly WholeFrame[];
  /** A node has begun to send. Only an assembler that was made `inRun` is told. */
  began(from: string, t: Ns): void;
  /** At `dueNs`, and when the trace ends. */
  close(nowNs: Ns): readonly WholeFrame[];
}

export const NO_FRAMES: readonly never[] = [];

/** For a reader that has no timer: what is over by now. */
export const overdue = (assembler: Assembler, nowNs: Ns) =>
  assembler.dueNs <= nowNs ? assembler.close(nowNs) : NO_FRAMES;
