import { toHex } from "../kernel/bytes.ts";
import type { FrameEvent } from "../kernel/trace.ts";
import type { Cable } from "./cable.ts";
import { overlaps, spans, type Window } from "./conditions.ts";
import type { Transmission } from "./transmission.ts";

type Draft = { -readonly [Key in keyof FrameEvent]: FrameEvent[Key] };

const UNDISTURBED = { undriven: false, severed: false, dropped: false, collided: false, overridden: false };

/** The trace's account of a transmission that has just ended. */
export function frameEvent(medium: string, cable: Cable, transmission: Transmission): FrameEvent {
  const { tap, bytes, startNs, endNs, truncated, flips, options } = transmission;
  const event: Draft = {
    t: endNs,
    type: "frame",
    medium,
    from: tap.node,
    start: startNs,
    bytes: toHex(truncated ? bytes.subarray(0, transmission.bytesOut) : bytes),
  };
  const { undriven, severed, dropped, collided, overridden } = fateOf(cable, transmission);
  if (truncated && isMidCharacter(transmission))
    event.partial = toHex(bytes.subarray(transmission.bytesOut).slice(0, 1));
  if (tap.label) event.port = tap.label;
  if (options.marked) event.marked = options.marked;
  if (transmission.bitRate !== tap.nominal.bitRate) event.bitRate = transmission.bitRate;
  if (transmission.framing.format !== tap.nominal.framing.format) event.format = transmission.framing.format;
  if (transmission.delayedNs > 0) event.delayed = transmission.delayedNs;
  if (transmission.stray) event.stray = true;
  if (transmission.isBreak) event.break = true;
  if (undriven) event.undriven = true;
  if (overridden || (!dropped && (flips || severed))) event.damaged = true;
  if (collided) event.collided = true;
  if (truncated) event.truncated = true;
  if (dropped) event.dropped = true;
  else if (flips) Object.assign(event, sortFlips(transmission, flips));
  return event;
}

/** What became of a transmission, as seen at its sender's own tap. */
function fateOf(cable: Cable, transmission: Transmission): typeof UNDISTURBED {
  const { conditions } = cable;
  const { tap, startNs, endNs } = transmission;
  if (conditions.isClear && transmission.burst.members.length === 1 && !transmission.dropped) return UNDISTURBED;
  const during = (window: Window) => overlaps(window, startNs, endNs);
  const undriven = conditions.blockages(tap.place, tap.place, startNs, endNs);
  const stopped = [...conditions.cuts.filter(({ total }) => total), ...conditions.holdsAt(tap.place)];
  const severed = [...undriven, ...stopped.filter(during)];
  const dropped = transmission.dropped || severed.some((window) => spans(window, startNs, endNs));
  const rivals = transmission.burst.members.length > 1 ? cable.rivals(transmission) : [];
  const jammed = conditions.jamsAt(tap.place).some(during);
  // A sender's own break damages its frame, but is no second transmitter.
  const met = jammed || rivals.some((rival) => rival.transmission.tap !== tap);
  const onWire = !undriven.some((window) => spans(window, startNs, endNs));
  const collided = met && onWire;
  const overridden = onWire && (met || rivals.length > 0) && cable.overridden(transmission, 0, transmission.bitsOut);
  return { undriven: undriven.length > 0, severed: severed.length > 0, dropped, collided, overridden };
}

function isMidCharacter({ bytes, bytesOut, bitsOut, layout }: Transmission): boolean {
  return bytesOut < bytes.length && bitsOut > (layout.endOf[bytesOut - 1] ?? 0);
}

function sortFlips(transmission: Transmission, flipped: ReadonlySet<number>) {
  const elsewhere = new Set(flipped);
  const flips: number[] = [];
  transmission.layout.dataAt.subarray(0, 8 * transmission.bytesOut).forEach((position, dataBit) => {
    if (elsewhere.delete(position)) flips.push(dataBit);
  });
  return {
    ...(flips.length > 0 && { flips }),
    ...(elsewhere.size > 0 && { framingFlips: [...elsewhere].sort((a, b) => a - b) }),
  };
}
