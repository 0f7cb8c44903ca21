/** Puts what real programs print into a capture, as comments on the packet of the frame before. */
import { printedLine } from "../engine/printed-line.ts";
import { formatClock, type Ns } from "../kernel/time.ts";
import type { NoteEvent } from "../kernel/trace.ts";
import { printable } from "../text/printable.ts";
import { endingOf } from "./moments.ts";

export interface Packet {
  /** Of its interface. */
  readonly id: number;
  readonly t: Ns;
  readonly bytes: Uint8Array;
  readonly wireLength: number;
  readonly comments: readonly string[];
}

/** LINKTYPE_WIRESHARK_UPPER_PDU. It needs no plug-in, whereas Wireshark warns of a user's link type that it lacks. */
export const OUTPUT_LINK_TYPE = 252;

/** That link type's tag 12, which names the dissector `data`, and the end of its tags. */
const NO_FRAME = Uint8Array.of(0, 12, 0, 4, ...Buffer.from("data"), 0, 0, 0, 0);

/** An option holds 65,535 bytes, and a character takes up to four. */
const PIECES = /.{1,16000}|^$/gsu;

/** Wireshark takes a block of up to 256 KiB from a pipe, and a packet with more comments than these is hard to read. */
const ROOM = { comments: 100, bytes: 128 * 1024 };

/** Each call gives the packets that can take no more. */
export class OutputComments {
  readonly #programs: ReadonlySet<string>;
  readonly #ownId: number;
  #frame: Packet | undefined;
  #comments: string[] = [];
  #bytes = 0;
  #sinceNs = 0;

  /** Comments that no frame can take get empty packets, on the interface `ownId`. */
  constructor(programs: readonly string[], ownId: number) {
    this.#programs = new Set(programs);
    this.#ownId = ownId;
  }

  /** Lines that came before any frame go on this one. */
  packet(frame: Packet): Packet[] {
    const done = this.#frame ? this.flush() : [];
    this.#frame = frame;
    return done;
  }

  note(event: NoteEvent): Packet[] {
    const { t, node, what } = event;
    if (!this.#programs.has(node)) return [];
    const head = `${formatClock(t)} ${node}`;
    if (what === "exited") return this.#add(t, `${head}: ${endingOf(event)}`);
    const line = printedLine(event);
    const pieces = line === undefined ? [] : (printable(line).match(PIECES) ?? []);
    return pieces.flatMap((piece) => this.#add(t, `${head}> ${piece}`));
  }

  flush(): Packet[] {
    const comments = this.#comments;
    const empty = { id: this.#ownId, t: this.#sinceNs, bytes: NO_FRAME, wireLength: NO_FRAME.length, comments: [] };
    const carrier = this.#frame ?? (comments.length > 0 ? empty : undefined);
    this.#frame = undefined;
    this.#comments = [];
    this.#bytes = 0;
    return carrier ? [{ ...carrier, comments: [...carrier.comments, ...comments] }] : [];
  }

  #add(t: Ns, comment: string): Packet[] {
    const bytes = Buffer.byteLength(comment);
    const isFull = this.#comments.length >= ROOM.comments || this.#bytes + bytes > ROOM.bytes;
    const done = isFull ? this.flush() : [];
    if (this.#comments.push(comment) === 1) this.#sinceNs = t;
    this.#bytes += bytes;
    return done;
  }
}
