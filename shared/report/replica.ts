/** Puts a trace's frames back on a cable of the engine's own, to see what was on the wire and what a tap made of it. */
import { fromHex } from "../kernel/bytes.ts";
import { type Ns, SECOND } from "../kernel/time.ts";
import type { FrameEvent } from "../kernel/trace.ts";
import { type Arrival, Cable } from "../media/cable.ts";
import { anyCovers, unplugging, type Window } from "../media/conditions.ts";
import { type Signal, type Unit, uartFraming } from "../media/framing.ts";
import { Tap } from "../media/tap.ts";
import { isWholeCut, type Place, partingOf, placeOnBus } from "../media/topology.ts";
import { Break, Transmission } from "../media/transmission.ts";
import { type EnableLine, enableLines, isOnAdapter } from "./enable-lines.ts";
import { framingFrom } from "./framing-settings.ts";
import type { MediumOutline } from "./model.ts";
import { driverOf, type Outage } from "./waveform.ts";
import { union, without } from "./windows.ts";

export const cableOf = (medium: MediumOutline) =>
  new Cable({ ...medium, framing: framingFrom(medium.framingSettings) });

export const nameOfTap = ({ node, label }: Tap) => driverOf({ from: node, port: label });

export interface ReceivedByte {
  readonly value: number;
  /** What the receiver noticed. */
  readonly error?: "break" | "framing error" | "parity error";
}

/** A receiver has made all that it will of a break within this many bits, however long that lasts. */
const BITS_OF_A_BREAK = 32;

function spansToRead({ transmission: { startNs, endNs, isBreak }, delayNs, blockages }: Arrival, bitNs: Ns): Window[] {
  if (!isBreak) return [{ fromNs: startNs + delayNs, toNs: endNs + delayNs }];
  // A break begins anew for a receiver whenever its way is cleared.
  return without([{ fromNs: startNs, toNs: endNs }], union(blockages)).map(({ fromNs, toNs }) => ({
    fromNs: fromNs + delayNs,
    toNs: Math.min(toNs, fromNs + BITS_OF_A_BREAK * bitNs) + delayNs,
  }));
}

export const errorOf = ({ isBreak, broken, badParity }: Unit): ReceivedByte["error"] =>
  isBreak ? "break" : broken ? "framing error" : badParity ? "parity error" : undefined;

export class Replica {
  readonly cable: Cable;
  readonly sent = new Map<FrameEvent, Transmission>();
  readonly enableLines: ReadonlyMap<string, EnableLine>;

  /** All that is given is of this medium, or of a node's power. `enables` may rest on more frames than are replayed. */
  constructor(
    medium: MediumOutline,
    frames: readonly FrameEvent[],
    outages: readonly Outage[],
    enables = enableLines(frames, outages, []),
  ) {
    this.cable = cableOf(medium);
    this.enableLines = enables;
    for (const outage of outages) this.#apply(outage);
    const { conditions, taps, sharesWires } = this.cable;
    for (const tap of taps) {
      const { off = [], idle = [] } = enables.get(nameOfTap(tap)) ?? {};
      for (const window of off) conditions.undriven.push({ ...window, place: tap.place });
      for (const window of sharesWires ? idle : []) conditions.holds.push({ ...window, place: tap.place });
    }
    for (const frame of frames) this.sent.set(frame, this.#transmit(frame, outages));
  }

  /** The taps that a frame is wired to, those first that can have heard it. */
  listenersOf(frame: FrameEvent): Tap[] {
    const sent = this.sent.get(frame);
    if (!sent) return [];
    const rivals = [...this.sent.values()].filter(({ startNs, endNs }) => startNs < frame.t && endNs > frame.start);
    const isDeaf = (tap: Tap) =>
      !this.cable.reaches(sent, tap, frame.start) ||
      rivals.some((rival) => rival.tap === tap && this.cable.share(tap, sent.tap));
    return this.cable.taps.filter((tap) => this.cable.feeds(sent.tap, tap)).sort((a, b) => +isDeaf(a) - +isDeaf(b));
  }

  /** The wire that `sender` drives, as it is at `tap`: every driver merged, with noise, delay, cuts, jams and holds. */
  signalAt(tap: Tap, sender: Tap): Signal {
    const signal = this.cable.signal(this.cable.arrivals(this.#onWireOf(sender), tap), tap, true);
    const holds = this.holdsAt(tap);
    return { ...signal, levelAt: (t) => signal.levelAt(t) ?? (anyCovers(holds, t) ? 1 : undefined) };
  }

  /** When some driver with nothing to send holds the wire at a tap. */
  holdsAt({ place }: Tap): Window[] {
    return this.cable.conditions.holdsAt(place);
  }

  /** What the others drive, where this transmission enters the wire. */
  rivalsOf(sent: Transmission): Signal {
    const others = this.#onWireOf(sent.tap).filter((other) => other !== sent);
    return this.cable.signal(this.cable.arrivals(others, sent.tap), sent.tap, false);
  }

  /** What a receiver at `tap` assembles. Each burst is read by itself, so that the silences cost nothing. */
  unitsAt(tap: Tap, sender: Tap): Unit[] {
    const { levelAt } = this.signalAt(tap, sender);
    const bitNs = SECOND / tap.bitRate;
    const spans = this.cable
      .arrivals(this.#onWireOf(sender), tap)
      .flatMap((arrival) => spansToRead(arrival, bitNs))
      .sort((a, b) => a.fromNs - b.fromNs);
    const bursts: typeof spans = [];
    for (const span of spans) {
      const last = bursts.at(-1);
      if (last && span.fromNs < last.toNs) last.toNs = Math.max(last.toNs, span.toNs);
      else bursts.push(span);
    }
    return bursts.flatMap((burst) => {
      const units = tap.framing.assemble({ ...burst, levelAt }, bitNs);
      // A line that is low already has no falling edge.
      return units[0]?.isBreak && levelAt(burst.fromNs - bitNs) === 0 ? units.slice(1) : units;
    });
  }

  /** For each byte of a frame, what was received in its place: usually one byte, but there may be none or several. */
  receivedAt(tap: Tap | undefined, frame: FrameEvent): ReceivedByte[][] {
    const sent = this.sent.get(frame);
    const places = Array.from({ length: frame.bytes.length / 2 }, (): ReceivedByte[] => []);
    if (!sent || !tap) return places;
    const delayNs: Ns = this.cable.delay(sent.tap, tap);
    let next = 0;
    for (const unit of this.unitsAt(tap, sent.tap)) {
      const { fromNs, toNs, bytes } = unit;
      const [from, to] = [sent.bitAt(fromNs - delayNs), sent.bitAt(toNs - delayNs)];
      const middle = (from + to) / 2;
      if (middle < 0 || middle > sent.bitsOut) continue;
      // Characters keep their places in time. An SDLC frame is counted from its flag.
      const width = sent.layout.endOf[0] ?? 8;
      if (sent.framing.kind !== "sdlc") next = Math.max(0, Math.round(middle / width - bytes.length / 2));
      const error = errorOf(unit);
      for (const value of bytes) places[Math.min(next++, places.length - 1)]?.push({ value, ...(error && { error }) });
    }
    return places;
  }

  #onWireOf(sender: Tap): Transmission[] {
    return [...this.sent.values()].filter(({ tap }) => this.cable.share(tap, sender));
  }

  #apply({ fault, fromNs, toNs }: Outage): void {
    const { conditions, spec, taps } = this.cable;
    const place = taps.find(({ node, label }) => isOnAdapter(fault, { from: node, port: label }))?.place;
    if (fault.fault === "jam") conditions.jams.push({ fromNs, toNs, place });
    if (fault.fault === "cut")
      conditions.cuts.push({ fromNs, toNs, total: isWholeCut(fault), separates: partingOf(spec, fault) });
    if (fault.fault === "unplug") conditions.cuts.push({ fromNs, toNs, ...unplugging(place) });
  }

  #transmit(frame: FrameEvent, outages: readonly Outage[]): Transmission {
    const tap = this.cable.taps.find((each) => nameOfTap(each) === driverOf(frame)) ?? this.#injector(frame, outages);
    // The tap keeps these settings, since a trace shows how a real program's UART is set only by what it sends.
    tap.bitRate = frame.bitRate ?? tap.nominal.bitRate;
    tap.framing = frame.format ? uartFraming(frame.format) : tap.nominal.framing;
    const bytes = fromHex(frame.bytes + (frame.partial ?? ""));
    const send = { bytes, options: { marked: frame.marked }, notBeforeNs: frame.start, delayedNs: 0, stray: false };
    const sent = frame.break ? new Break(tap, frame.start) : new Transmission(tap, send, frame.start);
    sent.endNs = frame.t;
    if (!frame.break) sent.bitsOut = Math.min(sent.bitCount, Math.round(sent.bitAt(frame.t)));
    sent.dropped = frame.dropped ?? false;
    for (const bit of frame.flips ?? []) sent.flip(sent.layout.dataAt[bit] ?? 0);
    for (const at of frame.framingFlips ?? []) sent.flip(at);
    return sent;
  }

  /** On a line it stands opposite the node that its fault named. */
  #injector(frame: FrameEvent, outages: readonly Outage[]): Tap {
    const { spec, taps } = this.cable;
    const cause = outages.findLast(({ fault, fromNs }) => fault.fault === "inject" && fromNs <= frame.start)?.fault;
    const to = taps.find(({ node, label }) => node === cause?.to && (!label || label === (cause.port ?? label)));
    const place: Place = spec.kind === "line" ? { side: to?.place.side === 0 ? 1 : 0, route: [] } : placeOnBus(spec);
    return new Tap(-1, frame.from, undefined, place, spec);
  }
}

/** A letter for each bit that carries no data, and the value of each that does. */
export function bitLabels({ layout: { bits, dataAt, endOf }, framing, bitCount }: Transmission): string[] {
  const width = endOf[0] ?? 1;
  const dataBits = dataAt.subarray(0, 8).filter((at) => at < bitCount).length;
  const extra = framing.addressing === "ninth-bit" ? "A" : framing.format?.[1] === "N" ? "T" : "P";
  const firstData = dataAt[0] ?? bitCount - 8;
  const labels = Array.from(bits, (bit, at) => {
    if (framing.kind === "asynchronous") return at % width === 0 ? "S" : at % width === dataBits + 1 ? extra : "T";
    if (framing.kind !== "sdlc") return String(bit);
    if (at < firstData - 8) return "p";
    return at < firstData || at >= bitCount - 8 ? "F" : "z";
  });
  for (const at of dataAt) if (at < bitCount) labels[at] = String(bits[at]);
  return labels;
}
