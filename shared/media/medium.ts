/**
 * A line or a bus. A transmission is one event with a start and a bit period; its bits are worked
 * out only where transmissions overlap, noise strikes or the cable changes under it.
 */
import { required } from "../kernel/assert.ts";
import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { LineSettings } from "../kernel/guest.ts";
import type { Random } from "../kernel/random.ts";
import type { DriverMode, Listening, PortRequest } from "../kernel/step.ts";
import { DEFAULT_LISTENING, SENSE } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { FrameEvent, FrameMarks, NoteEvent } from "../kernel/trace.ts";
import { interceptEnded } from "./apply-interceptors.ts";
import { Cable } from "./cable.ts";
import { CarrierSense } from "./carrier.ts";
import type { Window } from "./conditions.ts";
import { Drivers } from "./drivers.ts";
import { frameEvent } from "./frame-event.ts";
import { FrameMarker } from "./frame-marks.ts";
import { uartFraming } from "./framing.ts";
import { type Heal, Impairments } from "./impairments.ts";
import { applyNoise } from "./noise.ts";
import { Receivers } from "./receivers.ts";
import type { MediumSpec } from "./spec.ts";
import { Tap, usesUart } from "./tap.ts";
import { type Place, placeOnBus } from "./topology.ts";
import type { Transmission } from "./transmission.ts";
import { Transmitters } from "./transmitters.ts";
import { Uarts } from "./uarts.ts";

/** The sender named in the trace for a frame that an `inject` fault made. */
export const INJECTOR = "inject";

export interface MediumObserver {
  /** A transmitter has come on. */
  began(from: string): void;
  ended(frame: FrameEvent, marks: FrameMarks): void;
  /** A node has worked its enable line. */
  driverSet(note: NoteEvent): void;
}

export class Medium {
  readonly name: string;
  readonly impairments: Impairments;
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #random: Random;
  readonly #observer: MediumObserver;
  readonly #carrier: CarrierSense;
  readonly #receivers: Receivers;
  readonly #transmitters: Transmitters;
  readonly #awaitingBegin = new Set<Tap>();
  readonly #injectors = new Map<number, Tap>();
  readonly #uarts: Uarts;
  readonly #drivers: Drivers;
  readonly #marker: FrameMarker;
  readonly #startNs: Ns;

  constructor(name: string, spec: MediumSpec, queue: EventQueue, random: Random, observer: MediumObserver) {
    this.name = name;
    this.#cable = new Cable(spec);
    this.#queue = queue;
    this.#startNs = queue.now;
    this.#random = random;
    this.#observer = observer;
    this.#carrier = new CarrierSense(this.#cable, queue);
    this.#marker = new FrameMarker(this.#cable);
    this.#receivers = new Receivers(this.#cable, queue);
    this.#transmitters = new Transmitters(this.#cable, queue, {
      began: (transmission) => this.#began(transmission),
      ended: (transmission) => this.#ended(transmission),
      quiet: (burst) => this.#receivers.deliver(burst),
    });
    const wire = { cable: this.#cable, queue, applyNoise: () => this.#applyNoiseSoFar() };
    this.#uarts = new Uarts(
      wire,
      (tap) => (this.#carrier.sense(tap) & SENSE.receiving) !== 0,
      (bytes) => spec.kind === "bus" && !!spec.isWholeFrame?.(bytes),
    );
    this.#drivers = new Drivers(this.#cable, queue, (state) => this.#during(state));
    const parts = { ...wire, uarts: this.#uarts, marker: this.#marker };
    this.impairments = new Impairments(parts, (window) => this.#during(window));
    if (spec.bitErrorRate > 0) this.impairments.noise(spec.bitErrorRate, spec.burstLength);
    if (spec.kind === "line" && spec.taps.length > 2) this.impairments.select(required(spec.taps[1], "a far end").node);
  }

  get taps(): readonly Tap[] {
    return this.#cable.taps;
  }

  sense(tap: Tap, t: Ns): number {
    return this.#carrier.sense(tap, t) | (tap.gather && this.#uarts.hasCharacters(tap) ? SENSE.buffered : 0);
  }

  steadyFrom(tap: Tap, toNs: Ns): Ns {
    return this.#carrier.steadyFrom(tap, toNs);
  }

  request(tap: Tap, request: PortRequest): void {
    if (request.type === "send") this.#transmitters.send(tap, request.bytes, request.options);
    else if (request.type === "listen") this.#listen(tap, request.listening);
    else if (request.type === "abort") this.#transmitters.abort(tap);
    else if (request.type === "discard") this.#uarts.isolate(tap)?.detector.restart(request.forNs);
    else if (request.type === "configure") this.#configure(tap, request.settings);
    else if (request.type === "driver") this.#setDriver(tap, request.mode);
    else if (request.type === "break") this.#transmitters.setBreak(tap, request.on);
    else this.impairments.select(request.node);
  }

  power(tap: Tap, on: boolean): void {
    if (!on || this.#queue.now > this.#startNs) this.#marker.upset();
    tap.poweredSinceNs = on ? this.#queue.now : Infinity;
    this.#listen(tap, on ? DEFAULT_LISTENING : { ...DEFAULT_LISTENING, addresses: [] });
    if (!on) {
      this.#marker.watch(tap);
      this.#transmitters.silence(tap);
      this.#drivers.release(tap);
      this.#setDriver(tap, "auto");
      for (const batcher of tap.batchers) batcher.discard();
    }
    Object.assign(tap, tap.nominal);
    if (this.#cable.spec.kind === "line") this.#carrier.reconsider();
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

  #setDriver(tap: Tap, mode: DriverMode): void {
    if (mode === tap.driver) return;
    // An enable line may go up and down for ever on a bus where nothing is sent.
    this.#forgetThePast();
    this.#drivers.setMode(tap, mode);
    const details = { medium: this.name, ...(tap.label && { port: tap.label }), on: mode === "on" };
    const note = { t: this.#queue.now, type: "note", node: tap.node, what: "driver", ...details } as const;
    this.#observer.driverSet(mode === "auto" ? { ...note, auto: true } : note);
  }

  #configure(tap: Tap, { bitRate, format }: LineSettings): void {
    if (tap.framing.format === undefined) return;
    this.#uarts.isolate(tap);
    Object.assign(tap, { bitRate, framing: uartFraming(format) });
  }

  #listen(tap: Tap, asked: Listening): void {
    const listening =
      tap.framing.characters || !usesUart(asked) ? asked : { ...asked, characters: false, idle: undefined };
    const [was, is] = [usesUart(tap.listening), usesUart(listening)];
    if (was || is) this.#uarts.listen(tap, listening);
    if (was !== is || listening.addresses !== tap.listening.addresses || listening === DEFAULT_LISTENING) {
      this.#receivers.setAddresses(tap, is ? undefined : listening.addresses);
    }
    tap.listening = listening;
    this.#carrier.watch(tap, listening.carrier);
    if (listening.begin) this.#awaitingBegin.add(tap);
    else this.#awaitingBegin.delete(tap);
  }

  #during(window: Window): Heal {
    const changed = () => {
      this.#transmitters.reconsider();
      this.#carrier.reconsider();
    };
    this.#uarts.regroup();
    changed();
    return () => {
      this.#cable.conditions.end(window, this.#queue.now);
      changed();
    };
  }

  #began(transmission: Transmission): void {
    this.#forgetThePast();
    this.#cable.recent.push(transmission);
    if (transmission.tap.unplugs > 0) transmission.dropped = true;
    this.#drivers.began(transmission.tap);
    this.#uarts.wake();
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
    transmission.forgetUnsentFlips();
    applyNoise(transmission, this.#cable.conditions.noises, this.#random, transmission.bitsOut);
    const holdNs = spec.kind === "bus" ? spec.carrierHoldNs : 0;
    transmission.carrierEndNs = holdNs > 0 ? Math.max(endNs, transmission.lastFallingEdgeNs + holdNs) : endNs;
    this.#carrier.expect(transmission);
    const frame = frameEvent(this.name, this.#cable, transmission);
    this.#observer.ended(frame, this.#marker.marksOf(transmission, frame));
    const lateNs = tap.interceptors.length > 0 ? interceptEnded(transmission) : 0;
    this.#drivers.ended(tap, tap.powered && !transmission.dropped && !frame.undriven ? lateNs : 0);
  }

  /** Noise is drawn when a transmission ends, unless a UART needs its bits sooner. */
  #applyNoiseSoFar(): void {
    const { recent, conditions } = this.#cable;
    for (const transmission of recent) {
      if (!transmission.ended)
        applyNoise(transmission, conditions.noises, this.#random, Math.ceil(transmission.bitAt(this.#queue.now)));
    }
  }

  #forgetThePast(): void {
    const cable = this.#cable;
    const now = this.#queue.now;
    let oldestNs = Math.min(now, this.#uarts.busyFromNs);
    cable.recent = cable.recent.filter((transmission) => oldestNs < this.#carrier.forgottenAt(transmission));
    for (const { burst } of cable.recent) oldestNs = Math.min(oldestNs, burst.members[0]?.startNs ?? now);
    cable.conditions.forgetBefore(oldestNs);
  }
}
