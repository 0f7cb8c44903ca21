/** An assembler knows that a frame is over only some time afterwards. This puts each frame back in its place. */
import { fromHex } from "../kernel/bytes.ts";
import type { Ns } from "../kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../kernel/trace.ts";
import { type Assembler, overdue, type WholeFrame } from "../network/assembly.ts";

/** A whole frame, or any event but a transmission. */
export type Ordered = WholeFrame | Exclude<TraceEvent, FrameEvent>;

const asWhole = (event: FrameEvent): WholeFrame => ({
  from: event.from,
  startNs: event.start,
  endNs: event.t,
  bytes: fromHex(event.bytes),
  pieces: [event],
  offset: 0,
});

/** Each call gives the items whose place is now certain. A frame stands where its last piece does. */
export class FrameOrder {
  #assembler: Assembler | undefined;
  readonly #held: TraceEvent[] = [];
  /** For each held transmission that is part of a finished frame: the frames that end in it. */
  readonly #endingIn = new Map<TraceEvent, WholeFrame[]>();
  #latest: FrameEvent | undefined;

  /** Without an assembler, each transmission is a frame. */
  constructor(assembler: Assembler | undefined) {
    this.#assembler = assembler;
  }

  event(event: TraceEvent): Ordered[] {
    const assembler = this.#assembler;
    this.#held.push(event);
    if (event.type === "frame") this.#latest = event;
    else if (assembler) this.#place(overdue(assembler, event.t));
    if (assembler) this.#place(assembler.event(event));
    return this.#release();
  }

  timePassed(nowNs: Ns): Ordered[] {
    if (this.#assembler) this.#place(overdue(this.#assembler, nowNs));
    return this.#release();
  }

  end(nowNs: Ns): Ordered[] {
    if (this.#assembler) this.#place(this.#assembler.close(nowNs));
    return this.stopAssembling();
  }

  /** For when the assembler has crashed: what is held, and what follows, goes by transmissions. */
  stopAssembling(): Ordered[] {
    this.#assembler = undefined;
    return this.#release();
  }

  #place(frames: readonly WholeFrame[]): void {
    for (const frame of frames) {
      const held = frame.pieces.filter((piece) => this.#held.includes(piece));
      for (const piece of held) this.#endingIn.set(piece, this.#endingIn.get(piece) ?? []);
      const last = held.at(-1);
      if (last) this.#endingIn.get(last)?.push(frame);
    }
  }

  #release(): Ordered[] {
    const isOpen = (this.#assembler?.dueNs ?? Infinity) < Infinity;
    // The latest transmission may have ended one frame and begun another.
    const isAwaited = (event: TraceEvent) =>
      event.type === "frame" && (event === this.#latest || !this.#endingIn.has(event));
    const awaited = isOpen ? this.#held.findIndex(isAwaited) : -1;
    return this.#held.splice(0, awaited < 0 ? Infinity : awaited).flatMap<Ordered>((event) => {
      if (event.type !== "frame") return event;
      const frames = this.#endingIn.get(event) ?? asWhole(event);
      this.#endingIn.delete(event);
      return frames;
    });
  }
}
