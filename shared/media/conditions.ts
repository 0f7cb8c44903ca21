import type { Ns } from "../kernel/time.ts";
import type { Place } from "./topology.ts";

/** A span of time. `toNs` is Infinity while it lasts. */
export interface Window {
  readonly fromNs: Ns;
  toNs: Ns;
}

export interface Break extends Window {
  /** Nothing gets from anyone to anyone. */
  readonly total: boolean;
  separates(a: Place, b: Place): boolean;
}

export interface Noise extends Window {
  readonly bitErrorRate: number;
  readonly burstLength: number;
}

export function covers(window: Window, t: number): boolean {
  return window.fromNs <= t && t < window.toNs;
}

export function overlaps(window: Window, fromNs: Ns, toNs: Ns): boolean {
  return window.fromNs < toNs && fromNs < window.toNs;
}

/** The state of the cable over the recent past, since a frame is only judged once it has ended. */
export class Conditions {
  breaks: Break[] = [];
  jams: Window[] = [];
  noises: Noise[] = [];
  /** Whether any window has ended, and so may be forgotten. */
  #stale = false;

  connects(a: Place, b: Place, t: Ns): boolean {
    for (const cut of this.breaks) if (covers(cut, t) && cut.separates(a, b)) return false;
    return true;
  }

  isJammed(t: number): boolean {
    for (const jam of this.jams) if (covers(jam, t)) return true;
    return false;
  }

  /** Whether a jam, or a break that began or ended, makes a span other than uniform. */
  disturbs(fromNs: Ns, toNs: Ns): boolean {
    for (const jam of this.jams) if (overlaps(jam, fromNs, toNs)) return true;
    for (const cut of this.breaks) {
      if (overlaps(cut, fromNs, toNs) && (cut.fromNs > fromNs || cut.toNs < toNs)) return true;
    }
    return false;
  }

  end(window: Window, t: Ns): void {
    window.toNs = t;
    this.#stale = true;
  }

  forgetBefore(t: Ns): void {
    if (!this.#stale) return;
    const matters = (window: Window) => window.toNs > t;
    this.breaks = this.breaks.filter(matters);
    this.jams = this.jams.filter(matters);
    this.noises = this.noises.filter(matters);
    this.#stale = [...this.breaks, ...this.jams, ...this.noises].some((window) => window.toNs < Infinity);
  }
}
