import { MclError, wholeNumber } from "./errors.ts";

const MAX_CELLS = 8192;

/** An array used without DIM is as long as a common block. */
const DEFAULT_LENGTH = 64;

/** REAL variables and arrays. Anything not yet assigned is zero. */
export class Variables {
  readonly #scalars = new Map<string, number>();
  readonly #arrays = new Map<string, Float32Array>();
  #cells = 0;

  clear(): void {
    this.#scalars.clear();
    this.#arrays.clear();
    this.#cells = 0;
  }

  has(name: string): boolean {
    return this.#scalars.has(name);
  }

  hasArray(name: string): boolean {
    return this.#arrays.has(name);
  }

  get(name: string, index?: number): number {
    if (index === undefined) return this.#scalars.get(name) ?? 0;
    return this.array(name)[this.#subscript(name, index)] ?? 0;
  }

  set(name: string, index: number | undefined, value: number): void {
    if (index !== undefined) {
      this.array(name)[this.#subscript(name, index)] = value;
      return;
    }
    if (!this.#scalars.has(name)) this.#claim(1);
    this.#scalars.set(name, value);
  }

  /** Makes the array afresh, with subscripts from 0 to `last`. */
  dimension(name: string, last: number): Float32Array {
    const length = wholeNumber(last, "THE SIZE", 1, MAX_CELLS - 1) + 1;
    this.#claim(length - (this.#arrays.get(name)?.length ?? 0));
    const array = new Float32Array(length);
    this.#arrays.set(name, array);
    return array;
  }

  array(name: string): Float32Array {
    return this.#arrays.get(name) ?? this.dimension(name, DEFAULT_LENGTH);
  }

  #subscript(name: string, index: number): number {
    const whole = Math.round(index);
    if (whole >= 0 && whole < this.array(name).length) return whole;
    throw new MclError("SUBSCRIPT OUT OF RANGE", `${name}(${whole})`);
  }

  #claim(cells: number): void {
    if (this.#cells + cells > MAX_CELLS) throw new MclError("OUT OF MEMORY", `THERE IS ROOM FOR ${MAX_CELLS} REALS`);
    this.#cells += cells;
  }
}
