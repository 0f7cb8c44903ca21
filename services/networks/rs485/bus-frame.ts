/** What the bus tells a protocol, and how a protocol says where its frames begin and end. */
import { bitsToNs, type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { MediumSpec } from "../../../shared/media/spec.ts";
import type { WholeFrame } from "../../../shared/network/assembly.ts";
import type { RunContext } from "../../../shared/network/definition.ts";

/** The name of the medium, and of each node's port on it. */
export const BUS = "bus";

/** The bus as the scenario has set it. */
export interface Line {
  readonly bitRate: number;
  /** Such as `8E1`. */
  readonly format: string;
  readonly bitNs: Ns;
  readonly characterNs: Ns;
}

/** A scenario's nodes and options, and its line. */
export interface BusContext<Options = unknown> extends RunContext<Options> {
  readonly line: Line;
}

export function onBus<Context extends RunContext>(context: Context): Context & { readonly line: Line } {
  const { bitRate, framing } = context.media[BUS] as MediumSpec;
  const characterNs = bitsToNs(framing.bitCount(new Uint8Array(1)), bitRate);
  return { ...context, line: { bitRate, format: framing.format ?? "", bitNs: SECOND / bitRate, characterNs } };
}

/** One node's frame, put together from however many transmissions. `Content` is what the protocol's `reader` gives. */
export interface BusFrame<Content = undefined> extends WholeFrame {
  /** Its bytes with the data bits that noise flipped. */
  readonly heard: Uint8Array;
  /** If it began with a break: how long the line was low, and then how long it was high before the first byte. */
  readonly breakNs: Ns | undefined;
  readonly markNs: Ns | undefined;
  /** Who sent the frame before it, and the silence between them, which is negative if they overlapped. */
  readonly previous: { readonly from: string; readonly silenceNs: Ns } | undefined;
  /** A fault, noise, a collision or the end of the run made or altered it. Otherwise its bytes are its sender's own. */
  readonly changed: boolean;
  /** A fault has lately held up its sender or kept it from hearing the bus, or has moved it by its sender's clock. */
  readonly misled: boolean;
  /** The bus had not settled since an earlier fault or collision. */
  readonly unsettled: boolean;
  /** Any of those three: its sender is not to blame for when it came, nor for what it answers. */
  readonly excused: boolean;
  /** The most by which faults can have changed the silence before it. `Infinity` if its sender may have lost track. */
  readonly leewayNs: Ns;
  readonly content: Content;
}

/** Where a frame begins and ends. It also ends where another node sends, and a break always begins a new one. */
export interface FrameRules<Content = undefined> {
  /** A longer silence ends it. */
  readonly silenceNs: Ns;
  /** The longest legal frame. One that has grown longer ends with the transmission that made it so. */
  readonly maxBytes: number;
  /** This byte begins a new frame wherever it comes. */
  readonly startsWith?: number;
  /** These bytes end it. */
  readonly endsWith?: readonly number[];
  /** The bytes after a break belong to its frame. A zero sent so slowly as to outlast a character is then a break too. */
  readonly startsWithBreak?: boolean;
  /** The length of the frame that these bytes begin, once they tell. They may go on past its end. */
  length?(bytes: Uint8Array, from: string, previous: BusFrame<Content> | undefined): number | undefined;
  /** Keeps back a frame that a silence ended for this much longer, unless another frame comes. */
  readonly holdNs?: Ns;
}
