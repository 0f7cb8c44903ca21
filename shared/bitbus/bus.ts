/** The cable: its two modes (section 11.3.5), and segments of 28 loads joined by repeaters. */

import { type FieldPath, FieldProblem } from "../fields/problem.ts";
import { sdlc } from "../media/sdlc-framing.ts";
import { type BusSpec, bus, FIRST_SEGMENT, type SegmentSpec, type TapSpec } from "../media/spec.ts";
import type { Plan } from "../network/definition.ts";
import type { FirmwareOptions } from "./settings.ts";

/** A controller's role is the name of its port. */
export const MASTER_PORT = "master";
export const SLAVE_PORT = "slave";

/** SDLC in a packet capture, which leaves out the FCS. */
export const SDLC_CAPTURE = { linkType: 268, trailerBytes: 2 } as const;

const LOADS_PER_SEGMENT = 28;
const REPEATER_DELAY_NS = 100;

/** `bits` are the mode register's low two (Figure 11-18). */
const MODES = [
  { bits: 0b00, slowest: 500_000, fastest: 2_400_000, selfClocked: false, metres: 30 },
  { bits: 0b01, slowest: 375_000, fastest: 375_000, selfClocked: true, metres: 300 },
  { bits: 0b11, slowest: 62_500, fastest: 62_500, selfClocked: true, metres: 1200 },
] as const;

function modeOf(bitRate: number, path: FieldPath = []) {
  const mode = MODES.find(({ slowest, fastest }) => bitRate >= slowest && bitRate <= fastest);
  if (mode) return mode;
  const rates = "use 62500 or 375000 (self-clocked), or 500000 to 2400000 (synchronous)";
  throw new FieldProblem(path, `${bitRate} is not a BITBUS rate; ${rates}`);
}

export const modeBitsOf = (bitRate: number): number => modeOf(bitRate).bits;

const isSynchronous = (bitRate: number) => bitRate >= MODES[0].slowest;

/** On a synchronous bus each sender drives the clock pair, so the boards' rates may differ (section 11.3.5.1). */
export function ratesAgree(busRate: number, first: number, second: number): boolean {
  return first === second || [busRate, first, second].every(isSynchronous);
}

export type Attachment = Pick<TapSpec, "node" | "port" | "bitRate">;

/** Spreads the boards along the cable, the master first. Those that the first segment cannot take get repeaters. */
export function bitbus(
  plan: Plan<FirmwareOptions>,
  name: string,
  defaultBitRate: number,
  attachments: readonly Attachment[],
): BusSpec {
  const bitRate = plan.mediumSettings(name).bitRate ?? defaultBitRate;
  const { selfClocked, metres } = modeOf(bitRate, ["media", name, "bitRate"]);
  for (const { node, bitRate: own = bitRate } of attachments) modeOf(own, ["nodes", node, "bitRate"]);
  const masters = attachments.filter(({ port }) => port === MASTER_PORT);
  if (masters[1]) throw new FieldProblem(["nodes", masters[1].node], `is a second master on ${name}; a bus has one`);
  const boards = [...masters, ...attachments.filter(({ port }) => port !== MASTER_PORT)];

  // A repeater is a load on both of its segments, so each one makes room for 26 more boards.
  const repeaters = Math.max(0, Math.ceil((boards.length - LOADS_PER_SEGMENT) / (LOADS_PER_SEGMENT - 2)));
  const onFirst = LOADS_PER_SEGMENT - repeaters;
  const positionOf = (load: number) => Math.floor((load * metres) / (LOADS_PER_SEGMENT - 1));
  const segmentName = (index: number) => `segment-${index + 2}`;
  const segments = Array.from(
    { length: repeaters },
    (_, index): SegmentSpec => ({
      name: segmentName(index),
      parent: FIRST_SEGMENT,
      position: positionOf(onFirst + index),
    }),
  );
  const taps = boards.map((board, index): TapSpec => {
    if (index < onFirst) return { ...board, position: positionOf(index) };
    const segment = segmentName(Math.floor((index - onFirst) / (LOADS_PER_SEGMENT - 1)));
    return { ...board, segment, position: positionOf(1 + ((index - onFirst) % (LOADS_PER_SEGMENT - 1))) };
  });
  const framing = {
    ...sdlc({ nrzi: selfClocked, preambleBytes: plan.options.preambleBytes }),
    ...(!selfClocked && { usesClockPair: isSynchronous }),
  };
  return bus({ framing, bitRate, taps, segments, repeaterDelayNs: REPEATER_DELAY_NS });
}
