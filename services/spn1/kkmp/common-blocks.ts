/**
 * The two common blocks that each controller holds (section 4), one for each crate. Cells 1 and 2 of a
 * controller's own block are its program's error code and line; the other 62 belong to the user.
 */
import { MclError, wholeNumber } from "../mcl/errors.ts";
import type { Commands } from "../mcl/task.ts";

const CELLS = 64;
const RESERVED_CELLS = 2;

/** A REAL travels as an IEEE single, low byte first (ours). */
export const BLOCK_BYTES = 4 * CELLS;

export const ANALYSER = 1;
export const PARAMETER_CRATE = 2;

export type CrateNumber = typeof ANALYSER | typeof PARAMETER_CRATE;

export function unpackBlock(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: CELLS }, (_, cell) => view.getFloat32(4 * cell, true));
}

/** Elements 1 to 64 of an MCL array. */
function cellsOf(array: Float32Array): Float32Array {
  if (array.length <= CELLS) throw new MclError("BAD ARGUMENT", `THE ARRAY MUST HAVE ${CELLS} ELEMENTS`);
  return array.subarray(1, CELLS + 1);
}

export class CommonBlocks {
  readonly #number: CrateNumber;
  readonly #status: () => { code: number; line: number };
  readonly #own = new Float32Array(CELLS);
  readonly #other = new Float32Array(CELLS);

  constructor(number: CrateNumber, status: () => { code: number; line: number }) {
    this.#number = number;
    this.#status = status;
  }

  readonly commands: Commands = {
    WRREC: ({ array, done }) => {
      this.#own.set(cellsOf(array));
      done();
    },
    RDREC: ({ array, numbers, done }) => {
      const crate = wholeNumber(numbers[0], "THE CRATE", ANALYSER, PARAMETER_CRATE);
      cellsOf(array).set(crate === this.#number ? this.#ownCells : this.#other);
      done();
    },
  };

  pack(): Uint8Array {
    const view = new DataView(new ArrayBuffer(BLOCK_BYTES));
    for (const [cell, value] of this.#ownCells.entries()) view.setFloat32(4 * cell, value, true);
    return new Uint8Array(view.buffer);
  }

  /**
   * Takes the other crate's block. In the parameter crate it becomes the own block too: the handshake
   * of section 4 has RECVB read back the very Flag1 that SENDB set, until the program there clears it.
   */
  receive(bytes: Uint8Array): void {
    this.#other.set(unpackBlock(bytes));
    if (this.#number === PARAMETER_CRATE) this.#own.set(this.#other);
  }

  get #ownCells(): number[] {
    const { code, line } = this.#status();
    return [code, line, ...this.#own.subarray(RESERVED_CELLS)];
  }
}
