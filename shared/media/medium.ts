/**
 * A line or a bus. A transmission is one event with a start and a bit period; its bits are worked
 * out only where transmissions overlap, noise strikes or the cable changes under it.
 */
import { required } from "../kernel/assert.ts";
import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { LineSettings } from "../kernel/guest.ts";
import { remove } from "../kernel/lists.ts";
import type { Random } from "../kernel/random.ts";
import type { Listening, PortRequest, Reception } from "../kernel/step.ts";
import { DEFAULT_LISTENING } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { FrameEvent } from "../kernel/trace.ts";
import { Batcher } from "./batcher.ts";
import { Cable } from "./cable.ts";
import { CarrierSense } from "./carrier.ts";
import { type Break, overlaps, type Window } from "./conditions.ts";
import { frameEvent } from "./frame-event.ts";
import { uartFraming } from "./framing.ts";
import { strike } from "./noise.ts";
import { Receivers } from "./receivers.ts";
import type { MediumSpec } from "./spec.ts";
import { type AdapterFault, Tap } from "./tap.ts";
import { type CutFields, isWholeCut, type Place, partingOf, placeOnBus } from "./topology.ts";
import type { Transmission } from "./transmission.ts";
import { Transmitters } from "./transmitters.ts";
import { Uart } from "./uart.ts";

/** The sender named in the trace for a frame that an `inject` fault made. */
export const INJECTOR = "inject";

/** Ends a fault. */
export type Heal = () => void;

export interface MediumObserver {
  /** A transmitter has come on. */
  began(from: string): void;
  ended(frame: FrameEvent): void;
}

export class Medium {
  readonly name: string;
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #random: Random;
  readonly #observer: MediumObserver;
  readonly #carrier: CarrierSense;
  readonly #receivers: Receivers;
  readonly #transmitters: Transmitters;
  readonly #awaitingBegin = new Set<Tap>();
  readonly #injectors = new Map<number, Tap>();
  readonly #uarts = new Map<Tap, Uart>();
  /** The drivers that a late `release` keeps on, each with what ends that. */
  readonly #lateDrivers = new Map<Tap, Heal>();
  #undoSwitch: Heal | undefined;

  constructor(name: string, spec: MediumSpec, queue: EventQueue, random: Random, observer: MediumObserver) {
    this.name = name;
    this.#cable = new Cable(spec);
    this.#queue = queue;
    this.#random = random;
    this.#observer = observer;
    this.#carrier = new CarrierSense(this.#cable, queue);
    this.#receivers = new Receivers(this.#cable, queue);
    this.#transmitters = new Transmitters(this.#cable, queue, {
      began: (transmission) => this.#began(transmission),
      ended: (transmission) => this.#ended(transmission),
      quiet: (burst) => this.#receivers.deliver(burst),
    });
    if (spec.bitErrorRate > 0) this.noise(spec.bitErrorRate, spec.burstLength);
    if (spec.kind === "line" && spec.taps.length > 2) this.#select(required(spec.taps[1], "a far end").node);
  }

  get taps(): readonly Tap[] {
    return this.#cable.taps;
  }

  sense(tap: Tap, t: Ns): number {
    return this.#carrier.sense(tap, t);
  }

  steadyFrom(tap: Tap, toNs: Ns): Ns {
    return this.#carrier.steadyFrom(tap, toNs);
  }

  request(tap: Tap, request: PortRequest): void {
    if (request.type === "send") this.#transmitters.send(tap, request.bytes, request.options);
    else if (request.type === "listen") this.#listen(tap, request.listening);
    else if (request.type === "abort") this.#transmitters.abort(tap);
    else if (request.type === "configure") this.#configure(tap, request.settings);
    else this.#select(request.node);
  }

  power(tap: Tap, on: boolean): void {
    tap.poweredSinceNs = on ? this.#queue.now : Infinity;
    this.#listen(tap, on ? DEFAULT_LISTENING : { ...DEFAULT_LISTENING, addresses: [] });
    if (!on) {
      this.#transmitters.silence(tap);
      this.#lateDrivers.get(tap)?.();
      tap.batcher?.discard();
    }
    Object.assign(tap, tap.nominal);
    if (this.#cable.spec.kind === "line") this.#carrier.reconsider();
  }

  /** With no place, nothing gets through at all. With one, each half of a bus lives on. */
  cut(place: CutFields): Heal {
    return this.#break(isWholeCut(place), partingOf(this.#cable.spec, place));
  }

  noise(bitErrorRate: number, burstLength: number): Heal {
    const noise = { fromNs: this.#queue.now, toNs: Infinity, bitErrorRate, burstLength };
    this.#cable.conditions.noises.push(noise);
    return () => this.#cable.conditions.end(noise, this.#queue.now);
  }

  jam(): Heal {
    const jam = { fromNs: this.#queue.now, toNs: Infinity };
    this.#cable.conditions.jams.push(jam);
    for (const uart of this.#uarts.values()) uart.wake();
    return this.#during(jam);
  }

  /** Gives a tap's adapter a fault. */
  impair(tap: Tap, fault: AdapterFault): Heal {
    const isPulledOut = (place: Place) => place === tap.place;
    const plugIn =
      fault.fault === "unplug" ? this.#break(false, (a, b) => isPulledOut(a) || isPulledOut(b)) : undefined;
    tap.faults.push(fault);
    if (fault.fault === "batch") this.#rebatch(tap);
    return () => {
      remove(tap.faults, fault);
      if (fault.fault === "batch") this.#rebatch(tap);
      plugIn?.();
    };
  }

  /** Puts bytes on the wire from outside: at the start of a bus, or towards one end of a line. */
  inject(bytes: Uint8Array, marked: number, to?: Tap): void {
    const { spec } = this.#cable;
    const side = to && spec.kind === "line" && to.place.side === 0 ? 1 : 0;
    const place: Place = spec.kind === "line" ? { side, route: [] } : placeOnBus(spec);
    const injector =
      this.#injectors.get(side) ??
      new Tap(-1 - side, INJECTOR, undefined, place, { bitRate: spec.bitRate, framing: spec.framing });
    this.#injectors.set(side, injector);
    this.#transmitters.send(injector, bytes, { marked });
  }

  #rebatch(tap: Tap): void {
    const windowNs = tap.fault("batch")?.window;
    const handOver = (reception: Reception) => tap.signal({ type: "receive", reception });
    tap.batcher?.flush();
    tap.batcher = windowNs ? new Batcher(this.#queue, windowNs, tap.framing.kind === "sdlc", handOver) : undefined;
  }

  #configure(tap: Tap, { bitRate, format }: LineSettings): void {
    if (tap.framing.format !== undefined) Object.assign(tap, { bitRate, framing: uartFraming(format) });
  }

  #setUart(tap: Tap, wanted: boolean): void {
    this.#uarts.get(tap)?.stop();
    this.#uarts.delete(tap);
    if (!wanted) return;
    const uart = new Uart(tap, this.#cable, this.#queue, () => this.#applyNoiseSoFar());
    this.#uarts.set(tap, uart);
    if (this.#cable.recent.some(({ ended }) => !ended)) uart.wake();
  }

  #listen(tap: Tap, asked: Listening): void {
    const listening = asked.characters && !tap.framing.characters ? { ...asked, characters: false } : asked;
    const switches = !listening.characters !== !tap.listening.characters;
    if (switches) this.#setUart(tap, !!listening.characters);
    if (switches || listening.addresses !== tap.listening.addresses || listening === DEFAULT_LISTENING) {
      this.#receivers.setAddresses(tap, listening.characters ? undefined : listening.addresses);
    }
    tap.listening = listening;
    this.#carrier.watch(tap, listening.carrier);
    if (listening.begin) this.#awaitingBegin.add(tap);
    else this.#awaitingBegin.delete(tap);
  }

  #select(node: string): void {
    const unplugged = this.taps.filter((tap) => tap.place.side === 1 && tap.node !== node).map((tap) => tap.place);
    this.#undoSwitch?.();
    this.#undoSwitch = this.#break(false, (a, b) => unplugged.includes(a) || unplugged.includes(b));
  }

  #break(total: boolean, separates: Break["separates"]): Heal {
    const cut = { fromNs: this.#queue.now, toNs: Infinity, total, separates };
    this.#cable.conditions.breaks.push(cut);
    return this.#during(cut);
  }

  #during(window: Window): Heal {
    const changed = () => {
      this.#transmitters.reconsider();
      this.#carrier.reconsider();
    };
    changed();
    return () => {
      this.#cable.conditions.end(window, this.#queue.now);
      changed();
    };
  }

  #began(transmission: Transmission): void {
    this.#forgetThePast();
    this.#cable.recent.push(transmission);
    this.#lateDrivers.get(transmission.tap)?.();
    if (!transmission.stray) applyPendingFaults(transmission);
    if (transmission.tap.fault("unplug")) transmission.dropped = true;
    for (const uart of this.#uarts.values()) uart.wake();
    this.#carrier.expect(transmission);
    for (const tap of this.#awaitingBegin) this.#announce(transmission, tap);
    this.#observer.began(transmission.tap.node);
  }

  #announce(transmission: Transmission, tap: Tap): void {
    const firstBitNs = transmission.timeOfBit(1) + this.#cable.delay(transmission.tap, tap);
    this.#queue.at(firstBitNs, RANK.medium, () => {
      if (tap.listening.begin && this.#cable.reaches(transmission, tap, firstBitNs)) tap.signal({ type: "begin" });
    });
  }

  #ended(transmission: Transmission): void {
    const { spec } = this.#cable;
    const { tap, endNs } = transmission;
    for (const position of transmission.flips ?? []) {
      if (position >= transmission.bitsOut) transmission.flips?.delete(position);
    }
    if (transmission.flips?.size === 0) transmission.flips = undefined;
    this.#applyNoise(transmission, transmission.bitsOut);
    const holdNs = spec.kind === "bus" ? spec.carrierHoldNs : 0;
    transmission.carrierEndNs = holdNs > 0 ? Math.max(endNs, transmission.lastFallingEdgeNs + holdNs) : endNs;
    this.#carrier.expect(transmission);
    this.#observer.ended(frameEvent(this.name, this.#cable, transmission));
    const releaseNs = tap.fault("release")?.by ?? 0;
    if (releaseNs > 0 && tap.powered && !transmission.dropped) this.#keepDriving(tap, releaseNs);
  }

  /** A driver that stays on holds the idle level, so that nothing else gets through. */
  #keepDriving(tap: Tap, forNs: Ns): void {
    const restore = this.#break(true, (a, b) => a !== b);
    const release = () => {
      timer.cancel();
      this.#lateDrivers.delete(tap);
      restore();
    };
    const timer = this.#queue.at(this.#queue.now + forNs, RANK.medium, release);
    this.#lateDrivers.set(tap, release);
  }

  #applyNoise(transmission: Transmission, toBit: number): void {
    const { startNs, endNs } = transmission;
    for (const noise of this.#cable.conditions.noises) {
      if (noise.bitErrorRate > 0 && overlaps(noise, startNs, endNs)) strike(transmission, noise, this.#random, toBit);
    }
    transmission.bitsStruck = toBit;
  }

  /** Noise is drawn when a transmission ends, unless a UART needs its bits sooner. */
  #applyNoiseSoFar(): void {
    for (const transmission of this.#cable.recent) {
      if (!transmission.ended) this.#applyNoise(transmission, Math.ceil(transmission.bitAt(this.#queue.now)));
    }
  }

  #forgetThePast(): void {
    const cable = this.#cable;
    const now = this.#queue.now;
    let oldestNs = now;
    for (const uart of this.#uarts.values()) oldestNs = Math.min(oldestNs, uart.busyFromNs);
    cable.recent = cable.recent.filter((transmission) => oldestNs < this.#carrier.forgottenAt(transmission));
    for (const { burst } of cable.recent) oldestNs = Math.min(oldestNs, burst.members[0]?.startNs ?? now);
    cable.conditions.forgetBefore(oldestNs);
  }
}

function applyPendingFaults(transmission: Transmission): void {
  const { pendingFaults } = transmission.tap;
  transmission.dropped = pendingFaults.drops > 0;
  if (transmission.dropped) pendingFaults.drops--;
  for (const dataBit of pendingFaults.flips.shift() ?? []) {
    const position = transmission.layout.dataAt[dataBit];
    if (position !== undefined) transmission.flip(position);
  }
}
