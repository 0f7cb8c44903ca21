import type { Ns } from "../kernel/time.ts";
import type { Framing, Level } from "./framing.ts";

/** Where a node's port joins a medium. */
export interface TapSpec {
  readonly node: string;
  /** The name by which the node knows this attachment. */
  readonly port: string;
  /** Set when this tap's hardware runs at another rate than the medium's. */
  readonly bitRate?: number;
  /** On a bus: the segment, if not the first, and metres from its start. */
  readonly segment?: string;
  readonly position?: number;
}

interface CommonSpec {
  readonly framing: Framing;
  readonly bitRate: number;
  /** The share of bits that noise flips, on average. */
  readonly bitErrorRate: number;
  /** Errors come in bursts that span this many bits; 1 means independently. */
  readonly burstLength: number;
  /** The level that wins when drivers disagree, and that a stuck transmitter holds. */
  readonly dominant: Level;
  readonly taps: readonly TapSpec[];
}

/** The first tap is the near end. With more than two taps, a switch picks the far end among the rest. */
export interface LineSpec extends CommonSpec {
  readonly kind: "line";
  readonly duplex: "full" | "half";
  readonly delayNs: Ns;
}

/** A further length of cable, joined by a repeater at `position` metres along `parent`. */
export interface SegmentSpec {
  readonly name: string;
  readonly parent: string;
  readonly position: number;
}

/** A medium that any number of taps share. */
export interface BusSpec extends CommonSpec {
  readonly kind: "bus";
  readonly nsPerMetre: number;
  readonly segments: readonly SegmentSpec[];
  readonly repeaterDelayNs: Ns;
  /** How long carrier sense takes. Above zero, so that nodes starting at one instant collide. */
  readonly carrierLatencyNs: Ns;
  /** Above zero, the carrier signal lasts this long after the last falling edge. */
  readonly carrierHoldNs: Ns;
  /** Whether these bytes are one frame with a good error check, for a port that listens with `countOthers`. */
  isWholeFrame?(bytes: Uint8Array): boolean;
}

/** What `line` and `bus` give. */
export type MediumSpec = LineSpec | BusSpec;

/** Whether all taps drive and hear the same wires, as they do except on a full-duplex line. */
export const sharesWires = (spec: MediumSpec) => spec.kind === "bus" || spec.duplex === "half";

export const FIRST_SEGMENT = "main";

/** What `line` and `bus` take. */
export type MediumDefinition<Spec extends MediumSpec> = Pick<Spec, "framing" | "bitRate" | "taps"> &
  Partial<Omit<Spec, "kind">>;

const QUIET = { bitErrorRate: 0, burstLength: 1, dominant: 0 } as const;

/** A line from the first tap to one of the others, by default full duplex. */
export function line(draft: MediumDefinition<LineSpec>): LineSpec {
  return { kind: "line", ...QUIET, duplex: "full", delayNs: 0, ...draft };
}

/** A cable that all its taps share, on which transmissions can collide. */
export function bus(draft: MediumDefinition<BusSpec>): BusSpec {
  return {
    kind: "bus",
    ...QUIET,
    nsPerMetre: 5,
    segments: [],
    repeaterDelayNs: 0,
    carrierLatencyNs: 1000,
    carrierHoldNs: 0,
    ...draft,
  };
}
