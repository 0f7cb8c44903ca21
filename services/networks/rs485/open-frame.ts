import { concatBytes } from "../../../shared/kernel/bytes.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import type { FrameEvent } from "../../../shared/kernel/trace.ts";
import type { BusFrame } from "./bus-frame.ts";
import type { Touch } from "./excuses.ts";

/** A transmission, with what is worked out once for all the frames that it is part of. */
export interface Piece {
  readonly event: FrameEvent;
  readonly sent: Uint8Array;
  readonly heard: Uint8Array;
  readonly touch: Touch;
  readonly unsettled: boolean;
  readonly leewayNs: Ns;
}

const NO_BYTES = new Uint8Array();

const part = (bytes: Uint8Array, from: number, to: number) =>
  from === 0 && to === bytes.length ? bytes : bytes.subarray(from, to);

const joined = (head: Uint8Array, tail: Uint8Array) => (head.length === 0 ? tail : concatBytes(head, tail));

/** When the byte at this index began. The characters of one transmission follow each other with no gap. */
function timeAt({ event, sent }: Piece, index: number): Ns {
  return index === 0 ? event.start : event.start + Math.round(((event.t - event.start) * index) / sent.length);
}

/** A frame that has begun, and to which more bytes may be added. */
export class OpenFrame {
  readonly from: string;
  readonly startNs: Ns;
  readonly touch: Touch = { faulted: false, misled: false, lost: false, collided: false, spoilt: false };
  endNs: Ns;
  bytes: Uint8Array = NO_BYTES;
  last: FrameEvent;
  #heard: Uint8Array = NO_BYTES;
  readonly #pieces: [FrameEvent, ...FrameEvent[]];
  readonly #offset: number;
  readonly #unsettled: boolean;
  readonly #leewayNs: Ns;
  readonly #breakNs: Ns | undefined;
  #markNs: Ns | undefined;

  /** It begins at byte `offset` of the piece. If the piece is a break, `breakNs` is its length. */
  constructor(piece: Piece, offset: number, breakNs?: Ns) {
    this.from = piece.event.from;
    this.startNs = timeAt(piece, offset);
    this.endNs = piece.event.t;
    this.last = piece.event;
    this.#pieces = [piece.event];
    this.#offset = offset;
    this.#breakNs = breakNs;
    this.#unsettled = piece.unsettled;
    this.#leewayNs = piece.leewayNs;
    this.#takeTouch(piece.touch);
  }

  /** The bytes that the frame would have with the rest of this piece added. */
  withRestOf({ sent }: Piece, from: number): Uint8Array {
    return joined(this.bytes, part(sent, from, sent.length));
  }

  /** Takes the piece's bytes from `from` up to `to`. */
  add(piece: Piece, from: number, to: number): void {
    const { event, sent, heard } = piece;
    if (this.#breakNs !== undefined) this.#markNs ??= event.start - this.startNs - this.#breakNs;
    if (event !== this.last) this.#pieces.push(event);
    const isSame = this.#heard === this.bytes && heard === sent;
    this.bytes = joined(this.bytes, part(sent, from, to));
    this.#heard = isSame ? this.bytes : joined(this.#heard, part(heard, from, to));
    this.endNs = to === sent.length ? event.t : timeAt(piece, to);
    this.last = event;
    this.#takeTouch(piece.touch);
  }

  /** Its `content` and its `request` are still to be read. */
  close(
    before: BusFrame<unknown> | undefined,
  ): BusFrame<unknown> & { content: unknown; request: Uint8Array | undefined } {
    const { faulted, collided, misled } = this.touch;
    return {
      from: this.from,
      startNs: this.startNs,
      endNs: this.endNs,
      bytes: this.bytes,
      heard: this.#heard,
      pieces: this.#pieces,
      offset: this.#offset,
      breakNs: this.#breakNs,
      markNs: this.#markNs,
      previous: before && { from: before.from, silenceNs: this.startNs - before.endNs },
      changed: faulted || collided,
      misled,
      unsettled: this.#unsettled,
      excused: faulted || collided || misled || this.#unsettled,
      leewayNs: this.#leewayNs,
      content: undefined,
      request: undefined,
    };
  }

  #takeTouch({ faulted, misled, lost, collided, spoilt }: Touch): void {
    this.touch.faulted ||= faulted;
    this.touch.misled ||= misled;
    this.touch.lost ||= lost;
    this.touch.collided ||= collided;
    this.touch.spoilt ||= spoilt;
  }
}
