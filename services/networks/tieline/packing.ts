/** Binary fields, most significant bit first, in data characters of six bits each (OLOP and OLIP). */
import { BINARY_BIT } from "./characters.ts";

/** Each field's width in bits; a negative width means two's complement. */
export type Layout<Name extends string = string> = Readonly<Record<Name, number>>;

export type Fields<L extends Layout> = { readonly [Name in keyof L]: number };

export class BlockWriter {
  readonly characters: Uint8Array;
  #position = 0;

  constructor(length: number) {
    this.characters = new Uint8Array(length).fill(BINARY_BIT);
  }

  /** A value too large for its field wraps, as a counter does. */
  put<L extends Layout>(layout: L, fields: Fields<L>): this {
    for (const name in layout) {
      const value = fields[name];
      for (let bit = Math.abs(layout[name] ?? 0) - 1; bit >= 0; bit--, this.#position++) {
        const index = Math.floor(this.#position / 6);
        this.characters[index] = (this.characters[index] ?? 0) | (((value >> bit) & 1) << (5 - (this.#position % 6)));
      }
    }
    return this;
  }
}

export class BlockReader {
  readonly #characters: Uint8Array;
  #position = 0;

  constructor(characters: Uint8Array) {
    this.#characters = characters;
  }

  take<L extends Layout>(layout: L): Fields<L> {
    const fields: Record<string, number> = {};
    for (const name in layout) {
      const signedWidth = layout[name] ?? 0;
      const width = Math.abs(signedWidth);
      let value = 0;
      for (let bit = 0; bit < width; bit++, this.#position++) {
        const character = this.#characters[Math.floor(this.#position / 6)] ?? 0;
        value = (value << 1) | ((character >> (5 - (this.#position % 6))) & 1);
      }
      fields[name] = signedWidth < 0 ? (value << (32 - width)) >> (32 - width) : value;
    }
    return fields as Fields<L>;
  }
}
