/**
 * What the detector sees (ours, for illustration): the time-of-flight spectrum of a thermal beam
 * reflected from a layered sample, whose Bragg peaks come later as the angle grows.
 */
import type { Random } from "../../../../shared/kernel/random.ts";

const BACKGROUND = 0.004;
const PEAK_WIDTH = 0.012;

/** Above this mean, a normal distribution stands in for Poisson's. */
const LARGE_MEAN = 30;

/** Each channel's share of the counts. The angle is a position code, in hundredths of a degree. */
export function channelShares(channels: number, angle: number): number[] {
  const firstOrder = 1.6 * Math.abs(Math.sin((angle * Math.PI) / 18_000));
  const weights = Array.from({ length: channels }, (_, channel) => {
    const flight = (channel + 0.5) / channels;
    const beam = (0.3 / flight) ** 5 * Math.exp(-((0.3 / flight) ** 2));
    const peaks = [1, 2].map(
      (order) => Math.exp(-(((flight - firstOrder / order) / PEAK_WIDTH) ** 2) / 2) / order ** 3,
    );
    return BACKGROUND + 0.2 * beam + beam ** 0.25 * peaks.reduce((sum, peak) => sum + peak);
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

export function poisson(mean: number, random: Random): number {
  if (mean > LARGE_MEAN) {
    const normal = Math.sqrt(-2 * Math.log(1 - random.float())) * Math.cos(2 * Math.PI * random.float());
    return Math.max(0, Math.round(mean + Math.sqrt(mean) * normal));
  }
  let count = 0;
  let term = Math.exp(-mean);
  for (let rest = random.float() - term; rest > 0 && term > 0; rest -= term) term *= mean / ++count;
  return count;
}
