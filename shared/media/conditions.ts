import type { Ns } from "../kernel/time.ts";
import type { Place } from "./topology.ts";

/** A span of time. `toNs` is Infinity while it lasts. */
export interface Window {
  readonly fromNs: Ns;
  toNs: Ns;
}

/** The wires are parted: by a cut, a plug that is out, or a switch. */
export interface Cut extends Window {
  /** Nothing gets from anyone to anyone. */
  readonly total: boolean;
  /** The place whose plug is out. */
  readonly unplugged?: Place;
  separates(a: Place, b: Place): boolean;
}

/** Which places a cut parts, without its span of time. */
export type Parting = Omit<Cut, keyof Window>;

export function unplugging(place: Place | undefined): Parting {
  return { total: false, unplugged: place, separates: (a, b) => a === place || b === place };
}

export interface Jam extends Window {
  /** Where the stuck transmitter is. Without a place, every piece of the cable is jammed. */
  readonly place?: Place;
}

/** A driver that is on between its frames, or off whatever it sends. */
export interface DriverState extends Window {
  readonly place: Place;
  readonly byFault?: boolean;
}

export interface Noise extends Window {
  readonly bitErrorRate: number;
  readonly burstLength: number;
}

const NO_WINDOWS: readonly Window[] = [];

export function covers(window: Window, t: number): boolean {
  return window.fromNs <= t && t < window.toNs;
}

export function anyCovers(windows: readonly Window[], t: number): boolean {
  for (const window of windows) if (covers(window, t)) return true;
  return false;
}

export function overlaps(window: Window, fromNs: Ns, toNs: Ns): boolean {
  return window.fromNs < toNs && fromNs < window.toNs;
}

export function spans(window: Window, fromNs: Ns, toNs: Ns): boolean {
  return window.fromNs <= fromNs && window.toNs >= toNs;
}

function without(window: Window, gaps: readonly Window[]): Window[] {
  let left = [window];
  for (const gap of gaps) {
    left = left.flatMap(({ fromNs, toNs }) => [
      { fromNs, toNs: Math.min(toNs, gap.fromNs) },
      { fromNs: Math.max(fromNs, gap.toNs), toNs },
    ]);
  }
  return left.filter(({ fromNs, toNs }) => fromNs < toNs);
}

/** The state of the cable over the recent past, since a frame is only judged once it has ended. */
export class Conditions {
  cuts: Cut[] = [];
  jams: Jam[] = [];
  /** Drivers that are on with nothing to send. Each holds the idle level, so that nothing else gets through. */
  holds: DriverState[] = [];
  /** Drivers that are off. */
  undriven: DriverState[] = [];
  noises: Noise[] = [];
  /** Whether any window has ended, and so may be forgotten. */
  #stale = false;

  /** Whether no cut, jam or driver's state has lately affected the cable. Noise does not count. */
  get isClear(): boolean {
    return this.cuts.length + this.jams.length + this.holds.length + this.undriven.length === 0;
  }

  /** Whether a driver at one place would be heard at another. */
  connects(from: Place, to: Place, t: Ns): boolean {
    if (this.#isParted(from, to, t)) return false;
    for (const hold of this.holds) {
      if (covers(hold, t) && from !== to && !this.#isParted(hold.place, to, t)) return false;
    }
    return true;
  }

  isDriven(place: Place, t: Ns): boolean {
    for (const state of this.undriven) if (state.place === place && covers(state, t)) return false;
    return true;
  }

  isJammed(place: Place, t: Ns): boolean {
    for (const jam of this.jams) if (covers(jam, t) && !anyCovers(this.#shielding(jam, place), t)) return true;
    return false;
  }

  jamsAt(place: Place): readonly Window[] {
    return this.jams.length === 0 ? NO_WINDOWS : this.jams.flatMap((jam) => this.#reaching(jam, place));
  }

  holdsAt(place: Place, holds = this.holds): Window[] {
    return holds.flatMap((hold) => this.#reaching(hold, place));
  }

  /** When, within a span, what is sent from one place does not reach another. */
  blockages(from: Place, to: Place, fromNs: Ns, toNs: Ns): readonly Window[] {
    if (this.isClear) return NO_WINDOWS;
    const off = this.undriven.filter(({ place }) => place === from);
    const between = from === to ? [] : [...this.#between(from, to), ...this.holdsAt(to)];
    return [...off, ...between].filter((window) => overlaps(window, fromNs, toNs));
  }

  /** Whether a span of time has a jam in it, or the start or the end of any other condition. */
  disturbs(fromNs: Ns, toNs: Ns): boolean {
    if (this.isClear) return false;
    for (const jam of this.jams) if (overlaps(jam, fromNs, toNs)) return true;
    const changes = (window: Window) => overlaps(window, fromNs, toNs) && !spans(window, fromNs, toNs);
    return this.cuts.some(changes) || this.holds.some(changes) || this.undriven.some(changes);
  }

  end(window: Window, t: Ns): void {
    window.toNs = t;
    this.#stale = true;
  }

  forgetBefore(t: Ns): void {
    if (!this.#stale) return;
    const matters = (window: Window) => window.toNs > t;
    this.cuts = this.cuts.filter(matters);
    this.jams = this.jams.filter(matters);
    this.holds = this.holds.filter(matters);
    this.undriven = this.undriven.filter(matters);
    this.noises = this.noises.filter(matters);
    this.#stale = [this.cuts, this.jams, this.holds, this.undriven, this.noises].some((windows) =>
      windows.some((window) => window.toNs < Infinity),
    );
  }

  #isParted(a: Place, b: Place, t: Ns): boolean {
    for (const cut of this.cuts) if (covers(cut, t) && cut.separates(a, b)) return true;
    return false;
  }

  #between(a: Place, b: Place): Cut[] {
    return this.cuts.filter((cut) => cut.separates(a, b));
  }

  /** The spans in which a jam or a held driver reaches a place. */
  #reaching(source: Jam, place: Place): Window[] {
    return without(source, this.#shielding(source, place));
  }

  #shielding(source: Jam, place: Place): Cut[] {
    return source.place ? this.#between(source.place, place) : this.cuts.filter(({ unplugged }) => unplugged === place);
  }
}
