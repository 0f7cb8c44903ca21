/** Rebuilds from a trace what each transmitter drove, bit by bit, and which wire it reached. */
import { fromHex } from "../kernel/bytes.ts";
import { bitsToNs, type Ns } from "../kernel/time.ts";
import type { FaultEvent, FrameEvent } from "../kernel/trace.ts";
import { type Level, uartFraming } from "../media/framing.ts";
import type { MediumSpec } from "../media/spec.ts";
import { delayBetween, isWholeCut, partingOf, placeOfTap, placeOnBus } from "../media/topology.ts";

/** From `t` on. Without a level, the driver has let go. */
export interface Edge {
  readonly t: Ns;
  readonly level?: Level;
}

export interface Outage {
  readonly fault: FaultEvent;
  readonly fromNs: Ns;
  toNs: Ns;
}

/** Names a transmitter as the trace does. */
export const driverOf = ({ from, port }: Pick<FrameEvent, "from" | "port">) => (port ? `${from}-${port}` : from);

export function driversOf({ taps }: MediumSpec): string[] {
  const hasTwins = (node: string) => taps.filter((tap) => tap.node === node).length > 1;
  return taps.map(({ node, port }) => driverOf({ from: node, port: hasTwins(node) ? port : undefined }));
}

function noisyLevels(spec: MediumSpec, frame: FrameEvent): Uint8Array {
  const framing = frame.format ? uartFraming(frame.format) : spec.framing;
  const { bits, dataAt } = framing.layout(fromHex(frame.bytes + (frame.partial ?? "")), frame.marked ?? 0);
  const flipped = new Set([...(frame.flips ?? []).map((bit) => dataAt[bit]), ...(frame.framingFlips ?? [])]);
  return framing.levels(bits.map((bit, at) => (flipped.has(at) ? bit ^ 1 : bit)));
}

/** A bus is probed at its first tap. A line is probed at each receiving end, without its delay. */
function pathToProbe(spec: MediumSpec, sender: number, cuts: readonly Outage[]) {
  if (spec.kind === "line") return { delayNs: 0, cuts };
  const probe = placeOfTap(spec, 0);
  const place = sender < 0 ? placeOnBus(spec) : placeOfTap(spec, sender);
  const separates = ({ fault }: Outage) => (isWholeCut(fault) ? sender !== 0 : partingOf(spec, fault)(probe, place));
  return { delayNs: delayBetween(spec, place, probe), cuts: cuts.filter(separates) };
}

/** One frame's changes of level at the probe, in order. */
export function* edgesAtProbe(spec: MediumSpec, frame: FrameEvent, allCuts: readonly Outage[]): Generator<Edge> {
  const sender = driversOf(spec).indexOf(driverOf(frame));
  const bitRate = frame.bitRate ?? spec.taps[sender]?.bitRate ?? spec.bitRate;
  const { delayNs, cuts } = pathToProbe(spec, sender, allCuts);
  let last: Level | undefined;
  for (const [at, driven] of noisyLevels(spec, frame).entries()) {
    const t = frame.start + bitsToNs(at, bitRate);
    if (t >= frame.t) break;
    const lost = frame.dropped || cuts.some(({ fromNs, toNs }) => fromNs <= t && t < toNs);
    const level = lost ? undefined : (driven as Level);
    if (level !== last) yield { t: t + delayNs, level };
    last = level;
  }
  yield { t: frame.t + delayNs };
}
