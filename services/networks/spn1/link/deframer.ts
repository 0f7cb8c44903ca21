import { CRC_BYTES, type Frame, HEADER_BYTES, MAX_DATA_BYTES, parse, SOM, wordAt } from "./frame.ts";

export type Piece =
  | { readonly kind: "frame"; readonly frame: Frame }
  | { readonly kind: "damaged" }
  /** A byte outside any frame: terminal text, CTRL/T or rubbish. */
  | { readonly kind: "stray"; readonly byte: number };

/** Finds frames in a stream of bytes. DATA is not escaped, so a frame's end is known only from L. */
export class Deframer {
  #frame: number[] = [];

  get midFrame(): boolean {
    return this.#frame.length > 0;
  }

  /** What this byte completes, if anything. */
  push(byte: number): Piece | undefined {
    if (!this.midFrame && byte !== SOM) return { kind: "stray", byte };
    const length = this.#frame.push(byte);
    if (length < HEADER_BYTES) return undefined;
    const dataBytes = wordAt(this.#frame, 2);
    if (dataBytes <= MAX_DATA_BYTES && length < HEADER_BYTES + dataBytes + CRC_BYTES) return undefined;
    const frame = parse(Uint8Array.from(this.#frame));
    this.#frame = [];
    return frame ? { kind: "frame", frame } : { kind: "damaged" };
  }

  /** The line has gone quiet: gives up an unfinished frame, and says whether there was one. */
  flush(): boolean {
    return this.#frame.splice(0).length > 0;
  }
}
