/** What in a line's frames could make a block go wrong without any bug: the tie-line's known weaknesses. */
import { fromHex, toHex } from "../../../../shared/kernel/bytes.ts";
import { type FrameEvent, flippedBytes } from "../../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../../shared/media/medium.ts";
import type { RunContext } from "../../../../shared/network/definition.ts";
import { type Control, controlOf, hasGoodParity, SYN } from "../characters.ts";
import { decode } from "../decode.ts";
import { Deframer } from "../deframer.ts";
import { LEADING_SYNS } from "../message.ts";
import { LineCuts } from "./line-cuts.ts";

export const WEAKNESSES = {
  "parity-rectangle":
    "Errors that leave every character and every bit column with even damage pass both parity checks; four bits are enough, and so are lost characters that cancel",
  "ignored-parity":
    "A receiver that is set to ignore the message parity misses two errors in one character, and lost characters",
  "forged-message": "Nothing shows who sent a message, so a well-formed one from outside is obeyed",
  "late-answer":
    "A repeated POLL is the same as the first, so a late REJECT passes for its answer, and the next WRITE acknowledges a READ that the host never saw",
};

export type Weakness = keyof typeof WEAKNESSES;

/** A SYN is only fill, but the message parity is taken by its position. */
const withoutSyns = (characters: Uint8Array) =>
  characters.filter((character, index) => character !== SYN || index === characters.length - 1);

const columnsOf = (characters: Uint8Array) => characters.reduce((sum, character) => sum ^ character, 0) & 0x7f;

/** Worked out from the damage alone, so that a receiver which skips its checks is never excused. */
function passedBy(frame: FrameEvent, arrived: Uint8Array, { media, nodes }: RunContext): Weakness | undefined {
  const [sent, heard] = [withoutSyns(fromHex(frame.bytes)), withoutSyns(arrived)];
  if (toHex(heard) === toHex(sent)) return undefined;
  if (heard.every(hasGoodParity) && columnsOf(heard) === columnsOf(sent)) return "parity-rectangle";
  const receiver = media[frame.medium]?.taps.find(({ node }) => node !== frame.from)?.node;
  const lenient = nodes.some(({ name, settings }) => name === receiver && settings.messageParity === "ignored");
  // The last character is the message parity, which such a receiver does not look at.
  return lenient && heard.subarray(0, -1).every(hasGoodParity) ? "ignored-parity" : undefined;
}

/** Rubbish is no forgery. Some installations ignore the message parity, so that alone may be wrong. */
function isWellFormed(message: Uint8Array): boolean {
  return decode(message).problems.every((problem) => problem.includes("message parity"));
}

/** An output block goes to Wallops, and an input block to the host. */
export type Direction = "block" | "input";

/** The messages that, if their sender never meant them, put the two ends out of step about a block. */
const MISLEADS: Readonly<Record<Direction, readonly (Control | undefined)[]>> = {
  block: ["ACKNOWLEDGE", "WRITE", "CLEAR WRITE"],
  input: ["ACKNOWLEDGE", "WRITE", "CLEAR WRITE", "DIAGNOSTIC WRITE", "POLL", "READ", "REJECT"],
};

/** Up to the end of the control code. */
const HEADER_BITS = 8 * (LEADING_SYNS + 4);

/** The block that a false message met, and the next, whose sequence bit it has put out. */
const BLOCKS_MISLED = 2;

export class LineCauses {
  /** The host's next frame is the operator's own characters. */
  rawSendIsNext = false;
  readonly cuts: LineCuts;
  /** By which the latest frame in each direction passed, though damaged. */
  readonly damagedBy: Partial<Record<Direction, Weakness>> = {};
  /** By which a false message has come since the two ends last agreed, and how many more blocks it can cost. */
  readonly #misled = new Map<Direction, { readonly weakness: Weakness; blocks: number }>();
  readonly #context: RunContext;
  readonly #host: string | undefined;
  readonly #sites: readonly unknown[];
  /** A forged message may come in pieces, between two frames of the protocol. */
  #forgeries = new Deframer();
  #unanswered = 0;
  #hostSentAtNs = 0;

  constructor(context: RunContext, line: string) {
    const ends = context.nodes.filter(({ name }) => context.media[line]?.taps.some(({ node }) => node === name));
    this.cuts = new LineCuts(
      line,
      ends.map(({ name }) => name),
    );
    this.#context = context;
    this.#host = ends.find(({ type }) => type === "host")?.name;
    this.#sites = ends.map(({ settings }) => settings.site);
  }

  misledBy(direction: Direction): Weakness | undefined {
    return this.#misled.get(direction)?.weakness;
  }

  acknowledged(direction: Direction, deliveries: number): void {
    const misled = this.#misled.get(direction);
    if (misled && --misled.blocks === 0) this.#misled.delete(direction);
    // An output block that went through as it should shows that the two ends agree again.
    if (direction === "block" && deliveries === 1) this.#misled.clear();
  }

  frame(frame: FrameEvent): void {
    const fromHost = frame.from === this.#host;
    const isForeign = frame.from === INJECTOR || (fromHost && this.rawSendIsNext);
    if (fromHost) this.rawSendIsNext = false;
    const forged = isForeign && !frame.dropped ? this.#forgeries.push(flippedBytes(frame)).filter(isWellFormed) : [];
    if (!isForeign || !this.#forgeries.midMessage) this.#forgeries = new Deframer();
    for (const message of forged) this.#mislead(message, "forged-message");
    if (frame.from === INJECTOR) return;

    const isOvertaken =
      !fromHost && frame.delayed && this.#unanswered > 1 && frame.start - frame.delayed < this.#hostSentAtNs;
    if (isOvertaken && decode(flippedBytes(frame)).summary.startsWith("REJECT"))
      this.#misled.set("input", { weakness: "late-answer", blocks: BLOCKS_MISLED });
    if (fromHost) this.#hostSentAtNs = frame.t;
    this.#unanswered = fromHost ? this.#unanswered + 1 : 0;

    const arrived = this.cuts.damagedAs(frame);
    const weakness = arrived && passedBy(frame, arrived, this.#context);
    this.damagedBy[fromHost ? "block" : "input"] = weakness;
    if (weakness && frame.flips?.some((bit) => bit < HEADER_BITS)) {
      this.#mislead(flippedBytes(frame).subarray(LEADING_SYNS), weakness);
    }
  }

  #mislead([, site = 0, , code = 0]: Uint8Array, weakness: Weakness): void {
    if (!this.#sites.includes(site & 0x7f)) return;
    for (const direction of ["block", "input"] as const) {
      if (MISLEADS[direction].includes(controlOf(code & 0x7f)))
        this.#misled.set(direction, { weakness, blocks: BLOCKS_MISLED });
    }
  }
}
