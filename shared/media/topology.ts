import { required } from "../kernel/assert.ts";
import type { Ns } from "../kernel/time.ts";
import { FIRST_SEGMENT, type MediumSpec } from "./spec.ts";

interface Leg {
  readonly segment: string;
  readonly position: number;
}

/** A point on a medium. */
export interface Place {
  /** Which end of a line; always 0 on a bus. */
  readonly side: 0 | 1;
  /** From the first segment outwards: where the way here leaves each segment, or ends on it. */
  readonly route: readonly Leg[];
}

export function placeOnBus(spec: MediumSpec, segment = FIRST_SEGMENT, position = 0): Place {
  const route: Leg[] = [{ segment, position }];
  for (let name = segment; spec.kind === "bus" && name !== FIRST_SEGMENT; ) {
    const found = spec.segments.find((candidate) => candidate.name === name);
    const { parent, position: junction } = required(found, `segment ${name}`);
    route.unshift({ segment: parent, position: junction });
    name = parent;
  }
  return { side: 0, route };
}

export function placeOfTap(spec: MediumSpec, index: number): Place {
  if (spec.kind === "line") return { side: index === 0 ? 0 : 1, route: [] };
  return placeOnBus(spec, spec.taps[index]?.segment, spec.taps[index]?.position);
}

export function delayBetween(spec: MediumSpec, a: Place, b: Place): Ns {
  if (spec.kind === "line") return a.side === b.side ? 0 : spec.delayNs;
  let metres = 0;
  let repeaters = 0;
  let parted = false;
  for (let depth = 0; depth < a.route.length || depth < b.route.length; depth++) {
    const legA = a.route[depth];
    const legB = b.route[depth];
    parted ||= legA?.segment !== legB?.segment;
    if (parted) {
      metres += (legA?.position ?? 0) + (legB?.position ?? 0);
      repeaters += Number(!!legA) + Number(!!legB);
    } else {
      metres += Math.abs((legA?.position ?? 0) - (legB?.position ?? 0));
    }
  }
  return Math.round(metres * spec.nsPerMetre) + repeaters * spec.repeaterDelayNs;
}

/** No delay on the medium is longer than this. */
export function delayBound(spec: MediumSpec, places: readonly Place[]): Ns {
  if (spec.kind === "line") return spec.delayNs;
  const origin = placeOnBus(spec);
  return 2 * Math.max(0, ...places.map((place) => delayBetween(spec, origin, place)));
}

/** Whether a place lies past a point of a segment, seen from the start of the bus. */
function isBeyond(place: Place, segment: string, position: number): boolean {
  return place.route.some((leg) => leg.segment === segment && leg.position > position);
}

/** A cut as a script or a trace gives it. Its place is `after` a node, or a `position` on a `segment`. */
export type CutFields = Readonly<Record<string, unknown>>;

export const isWholeCut = ({ after, position }: CutFields) => after === undefined && position === undefined;

/** Whether a cut parts two places. A whole cut parts any two. */
export function partingOf(spec: MediumSpec, { after, segment, position }: CutFields): (a: Place, b: Place) => boolean {
  const tap = spec.taps.findIndex(({ node }) => node === after);
  const given = typeof position === "number" && { segment: String(segment ?? FIRST_SEGMENT), position };
  const at = tap < 0 ? given : placeOfTap(spec, tap).route.at(-1);
  return (a, b) => (at ? isBeyond(a, at.segment, at.position) !== isBeyond(b, at.segment, at.position) : a !== b);
}
