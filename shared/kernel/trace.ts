/** The events of a trace. Key order is part of the format: the digest covers each line as written. */
import { fromHex } from "./bytes.ts";
import type { Json, JsonObject } from "./json.ts";
import type { Ns } from "./time.ts";

/** One transmission on a medium. */
export interface FrameEvent {
  /** When the last bit left the sender. */
  readonly t: Ns;
  readonly type: "frame";
  readonly medium: string;
  readonly from: string;
  readonly start: Ns;
  /** Lower-case hex of what the sender got out, before damage. */
  readonly bytes: string;
  /** The character that a truncated frame was in the middle of. */
  readonly partial?: string;
  /** Which of the sender's ports, where it has several on this medium. */
  readonly port?: string;
  /** How many leading characters had the ninth bit set. */
  readonly marked?: number;
  /** `bitRate` and `format` are given only where the sender had set its UART otherwise than its tap's hardware. */
  readonly bitRate?: number;
  readonly format?: string;
  /** A `delay` fault held it back this long. */
  readonly delayed?: Ns;
  /** A `stray` fault made it, and not the node. */
  readonly stray?: true;
  /** The line was held low from `start` to `t`. It has no bytes. */
  readonly break?: true;
  /** Its sender's driver was off for some or all of it. */
  readonly undriven?: true;
  readonly damaged?: true;
  readonly collided?: true;
  readonly truncated?: true;
  readonly dropped?: true;
  /** Flipped bits of `bytes`, least significant bit first. */
  readonly flips?: readonly number[];
  /** Flipped bits that carry no data (start, stop, flag, inserted), by position on the wire. */
  readonly framingFlips?: readonly number[];
}

/** What faults did to a frame, whatever their kind. The medium tells the checks so; it is not in the trace. */
export interface FrameMarks {
  /** A fault made it, stopped it, or changed its bits or its time on the wire. */
  readonly changed: boolean;
  /** The nodes that could not hear all of it as it was: they had no power, or were cut off, unplugged or jammed. */
  readonly missedBy: readonly string[];
  /** The nodes in `missedBy` that heard none of it. */
  readonly unheardBy: readonly string[];
  /** The nodes that are handed it late. */
  readonly lateFor: readonly string[];
  /** For each node in `lateFor`, in the same order, the most by which it gets the frame late. */
  readonly lateByNs: readonly Ns[];
  /** Since the frame before it, a node has lost or regained its power or its plug, or a jam has begun or ended. */
  readonly afterUpset: boolean;
  /** Its sender heard it too. */
  readonly echoed: boolean;
  /** The most by which its sender's clock has run fast or slow since the frame before it. */
  readonly driftPpm: number;
}

/** A command has ended. */
export interface ResultEvent {
  readonly t: Ns;
  readonly type: "result";
  readonly node: string;
  readonly do: string;
  readonly ok: boolean;
  readonly value?: Json;
  readonly error?: string;
}

/** A fault has begun or ended. It also has the fields that the fault was given. */
export interface FaultEvent extends JsonObject {
  readonly t: Ns;
  readonly type: "fault";
  readonly fault: string;
  readonly node?: string;
  readonly medium?: string;
  readonly phase: "start" | "end";
}

/** What a node has put in the trace by `note`, with its details as further fields. */
export interface NoteEvent extends JsonObject {
  readonly t: Ns;
  readonly type: "note";
  readonly node: string;
  readonly what: string;
}

/** A check or an expectation has failed. */
export interface ViolationEvent {
  readonly t: Ns;
  readonly type: "violation";
  readonly check: string;
  readonly message: string;
  /** It fails no run, since it comes from a `weakness` or is `allowed`. */
  readonly known: boolean;
  /** A declared weakness of the protocol. */
  readonly weakness?: string;
  /** The scenario's `allow` names its check. */
  readonly allowed?: true;
}

/** One line of a trace. `type` tells them apart, and `t` is in nanoseconds. */
export type TraceEvent = FrameEvent | ResultEvent | FaultEvent | NoteEvent | ViolationEvent;

/** Whether a frame left whole, met nothing on its way and was not lost. */
export function isClean(frame: FrameEvent): boolean {
  return !(frame.damaged || frame.collided || frame.truncated || frame.dropped);
}

/** A frame's bytes with its flipped data bits inverted. */
export function flippedBytes({ bytes, flips = [] }: FrameEvent): Uint8Array {
  const heard = fromHex(bytes);
  for (const bit of flips) heard[bit >> 3] = (heard[bit >> 3] ?? 0) ^ (1 << (bit & 7));
  return heard;
}
