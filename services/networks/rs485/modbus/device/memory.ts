/** What a slave's registers hold. A call works at one instant, so the words of a value always belong together. */
import type { Ns } from "../../../../../shared/kernel/time.ts";
import { TABLES, type Table } from "../pdu.ts";
import { fromWords, measuredWords, type Value } from "./data-types.ts";
import type { Register } from "./register.ts";
import type { RegisterMap } from "./register-map.ts";
import { type Anchor, approach, counterAt, noiseAt, rampAt, seriesAt, sineAt } from "./waveforms.ts";

/**
 * This is plain data, so that the page can work out a slave's present values from an older view of it. The keys of its
 * records come from `cellOf`.
 */
export type MemoryState = {
  readonly seed: number;
  readonly poweredAtNs: Ns;
  /** The words that have been written. Each replaces the register's constant, or freezes its living value. */
  readonly written: Record<number, number>;
  readonly anchors: Record<number, Anchor>;
};

/** One number for an address in any table. */
export const cellOf = (table: Table, address: number) => TABLES.indexOf(table) * 0x10000 + address;

/**
 * Whether it is a ramp or a counter. A write makes these go on from the new value, but freezes any other living value.
 */
export const isRunning = ({ source }: Register) => !!(source?.ramp ?? source?.counter);

const hasRate = ({ source }: Register) => source?.follow?.perSecond !== undefined;

/** A value that is not a number counts as 0. */
const finite = (value: Value) => (Number.isFinite(Number(value)) ? Number(value) : 0);

export class Memory {
  readonly state: MemoryState;
  readonly map: RegisterMap;
  readonly #withRates: readonly Register[];

  constructor(map: RegisterMap, state: MemoryState) {
    this.map = map;
    this.state = state;
    this.#withRates = map.all.filter(hasRate);
  }

  /** `undefined` for each address that does not exist, or whose register `may` turns down. */
  read(table: Table, address: number, count: number, nowNs: Ns, may = (_: Register) => true): (number | undefined)[] {
    const words = Array<number | undefined>(count).fill(undefined);
    for (const register of this.map.within(table, address, count).filter(may)) {
      const own = this.#ownWords(register, nowNs);
      for (let at = Math.max(address, register.address); at < Math.min(address + count, register.end); at++)
        words[at - address] = this.state.written[cellOf(table, at)] ?? own[(at - register.address) % own.length];
    }
    return words;
  }

  wordsOf({ table, address, length }: Register, nowNs: Ns): number[] {
    return this.read(table, address, length, nowNs).map((word) => word ?? 0);
  }

  valueOf(register: Register, nowNs: Ns): Value {
    return fromWords(this.wordsOf(register, nowNs), register);
  }

  /** The addresses must exist. The part of a living value that is not written keeps what it holds now. */
  write(table: Table, address: number, values: readonly number[], nowNs: Ns): void {
    const living = this.map.within(table, address, values.length).filter(({ source }) => source);
    const before = living.map((register) => [register, this.wordsOf(register, nowNs)] as const);
    this.#anchorFollowers(nowNs);
    for (const [register, words] of before) this.#store(table, register.address, words);
    this.#store(table, address, values);
    for (const register of living.filter(isRunning))
      this.resume(register, finite(this.valueOf(register, nowNs)), nowNs);
  }

  /** Undoes any write, so that the register behaves as its settings say. */
  release(register: Register, nowNs: Ns): void {
    const held = finite(this.valueOf(register, nowNs));
    this.#anchorFollowers(nowNs);
    this.resume(register, hasRate(register) ? held : this.#firstAnchor(register).value, nowNs);
  }

  /** Makes a living value go on from this one. */
  resume({ table, address, end }: Register, value: number, nowNs: Ns): void {
    for (let at = address; at < end; at++) delete this.state.written[cellOf(table, at)];
    this.state.anchors[cellOf(table, address)] = { value, atNs: nowNs };
  }

  /** A living value before its noise, and before it is rounded to its type. */
  exactOf(register: Register, nowNs: Ns): number {
    const { ramp, counter, sine, series, follow } = register.source ?? {};
    const anchor = this.state.anchors[cellOf(register.table, register.address)] ?? this.#firstAnchor(register);
    if (ramp) return rampAt(ramp, anchor, nowNs);
    if (counter) return counterAt(counter, anchor, nowNs);
    if (sine) return sineAt(sine, nowNs);
    if (series) return seriesAt(series, nowNs);
    if (!follow) return 0;
    const followed = (name: string) => finite(this.valueOf(this.map.find(name), nowNs));
    const isOn = follow.when === undefined || followed(follow.when) !== 0;
    const target = isOn ? follow.gain * followed(follow.register) + follow.offset : 0;
    return follow.perSecond === undefined ? target : approach(anchor, target, follow.perSecond, nowNs);
  }

  #firstAnchor({ source }: Register): Anchor {
    return { value: (source?.ramp ?? source?.counter)?.from ?? 0, atNs: this.state.poweredAtNs };
  }

  #ownWords(register: Register, nowNs: Ns): readonly number[] {
    const { source, table, address } = register;
    if (!source) return register.words;
    const noise = source.noise ? noiseAt(source.noise, this.state.seed, cellOf(table, address), nowNs) : 0;
    const as = source.counter ? "counter" : source.ramp ? "total" : "reading";
    return measuredWords(this.exactOf(register, nowNs) + noise, register, as);
  }

  /** A set-point is about to change, so each follower with a rate must remember where it has got to. */
  #anchorFollowers(nowNs: Ns): void {
    for (const each of this.#withRates)
      this.state.anchors[cellOf(each.table, each.address)] = { value: this.exactOf(each, nowNs), atNs: nowNs };
  }

  #store(table: Table, address: number, words: readonly number[]): void {
    for (const [offset, word] of words.entries()) this.state.written[cellOf(table, address + offset)] = word;
  }
}
