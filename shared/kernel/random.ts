import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import { required } from "./assert.ts";
import { sha256 } from "./fingerprint.ts";

/** A seeded stream. Streams with different names are independent of one another. */
export class Random {
  readonly #generator;

  constructor(seed: number, ...name: readonly (string | number)[]) {
    const hash = sha256(JSON.stringify([seed, ...name]));
    const state = [0, 8, 16, 24].map((at) => Number.parseInt(hash.slice(at, at + 8), 16) | 0);
    this.#generator = xoroshiro128plusFromState(state);
  }

  /** Uniform in [0, 1). */
  float(): number {
    return uniformFloat64(this.#generator);
  }

  /** Uniform from `min` to `max`, both included. */
  int(min: number, max: number): number {
    return uniformInt(this.#generator, min, max);
  }

  between(min: number, max: number): number {
    return min + (max - min) * this.float();
  }

  chance(probability: number): boolean {
    return this.float() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return required(items[this.int(0, items.length - 1)], "an item to pick");
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.int(0, 255));
  }

  /** How many trials fail before the first success. */
  geometric(probability: number): number {
    if (probability >= 1) return 0;
    return Math.floor(Math.log(1 - this.float()) / Math.log1p(-probability));
  }
}
