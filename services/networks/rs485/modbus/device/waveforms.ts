/** Living values as functions of time, so that a value which nobody reads costs nothing. */
import { rowAfter } from "../../../../../shared/fields/series-table.ts";
import { Random } from "../../../../../shared/kernel/random.ts";
import { type Ns, SECOND } from "../../../../../shared/kernel/time.ts";
import type { Series, Source } from "./source.ts";

type Kind<Name extends keyof Source> = NonNullable<Source[Name]>;

/** A value that was known at some time, from which a ramp, a counter or a follower goes on. */
export type Anchor = { readonly value: number; readonly atNs: Ns };

/** Moves from the anchor towards the target at this rate, and stops there. */
export function approach({ value, atNs }: Anchor, target: number, perSecond: number, nowNs: Ns): number {
  const moved = (perSecond * (nowNs - atNs)) / SECOND;
  return target > value ? Math.min(target, value + moved) : Math.max(target, value - moved);
}

export function rampAt({ perSecond, to }: Kind<"ramp">, anchor: Anchor, nowNs: Ns): number {
  return approach(anchor, to ?? (perSecond < 0 ? -Infinity : Infinity), Math.abs(perSecond), nowNs);
}

export function counterAt({ step, every, wrap }: Kind<"counter">, { value, atNs }: Anchor, nowNs: Ns): number {
  const count = value + step * Math.floor((nowNs - atNs) / every);
  // The small term is for steps like 0.1, whose sum falls just short of a wrap that it should reach.
  return wrap === undefined ? count : count - wrap * Math.floor(count / wrap + 1e-12);
}

/** The sine is rounded, since the last bits of `Math.sin` may differ between hosts and traces must not. */
export function sineAt({ mean, amplitude, period, phase }: Kind<"sine">, nowNs: Ns): number {
  const turns = (nowNs % period) / period + phase / 360;
  return mean + (amplitude * Math.round(1e9 * Math.sin(2 * Math.PI * turns))) / 1e9;
}

/** Uniform, and the same however often it is read within one `every`. */
export function noiseAt({ mean, amplitude, every }: Kind<"noise">, seed: number, stream: number, nowNs: Ns): number {
  return mean + new Random(seed, stream, Math.floor(nowNs / every)).between(-amplitude, amplitude);
}

/**
 * A series keeps its first value before its first row, and its last after its last. One that repeats goes from its last
 * row to its first.
 */
export function seriesAt({ timesNs, values, interpolate, repeat }: Series, nowNs: Ns): number {
  const t = repeat === undefined ? nowNs : nowNs % repeat;
  const next = rowAfter(timesNs, t);
  const pointAt = (index: number) => {
    const laps = Math.floor(index / values.length);
    const row = repeat === undefined ? Math.max(0, Math.min(values.length - 1, index)) : index - laps * values.length;
    return { atNs: (timesNs[row] ?? 0) + laps * (repeat ?? 0), value: values[row] ?? 0 };
  };
  const [from, to] = [pointAt(next - 1), pointAt(next)];
  if (!interpolate || to.atNs === from.atNs) return from.value;
  return from.value + ((to.value - from.value) * (t - from.atNs)) / (to.atNs - from.atNs);
}
