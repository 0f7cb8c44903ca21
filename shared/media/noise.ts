import type { Random } from "../kernel/random.ts";
import type { Noise } from "./conditions.ts";
import type { Transmission } from "./transmission.ts";

/**
 * Adds the wire positions that one source of noise flips, for bursts that begin before `toBit`. It draws the distance to the next error,
 * so the cost follows the errors and not the bits. A burst flips its first and last bits and each
 * bit between them with even odds; bursts are made rarer so that the mean error rate stays as set.
 */
export function strike(transmission: Transmission, noise: Noise, random: Random, toBit: number): void {
  const { bitErrorRate, burstLength } = noise;
  const first = Math.max(transmission.bitsStruck, Math.ceil(transmission.bitAt(noise.fromNs)));
  const end = Math.min(transmission.bitsOut, transmission.bitAt(noise.toNs));
  const lastStart = Math.min(end, toBit);
  if (first >= lastStart && transmission.bitsStruck > 0) return;
  const flipsPerBurst = burstLength === 1 ? 1 : 1 + burstLength / 2;
  const burstRate = bitErrorRate / flipsPerBurst;
  for (let at = first + random.geometric(burstRate); at < lastStart; at += 1 + random.geometric(burstRate)) {
    for (let offset = 0; offset < burstLength && at + offset < end; offset++) {
      const isEdge = offset === 0 || offset === burstLength - 1;
      if (isEdge || random.chance(0.5)) transmission.flip(at + offset);
    }
  }
}
