/**
 * The two common blocks that each controller holds (section 4), one for each crate. Cells 1 and 2 of a
 * controller's own block are its program's error code and line; the other 62 belong to the user.
 */
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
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

/** What RDREC last gave an array. */
interface Reading {
  readonly crate: number;
  /** How many blocks had arrived at the time of that RDREC. */
  readonly arrivals: number;
  readonly cells: Float32Array;
}

export class CommonBlocks {
  readonly #env: Pick<NodeEnv, "note">;
  readonly #number: CrateNumber;
  readonly #status: () => { code: number; line: number };
  readonly #own = new Float32Array(CELLS);
  readonly #other = new Float32Array(CELLS);
  readonly #readings = new WeakMap<Float32Array, Reading>();
  /** The programs decide which cells are flags. These cells arrived as 1 in the last SENDB, so they may be flags. */
  readonly #raised = new Set<number>();
  /** The cells that the program has cleared at some time, and so are known to be flags. */
  readonly #flags = new Set<number>();
  #arrivals = 0;

  constructor(env: Pick<NodeEnv, "note">, number: CrateNumber, status: () => { code: number; line: number }) {
    this.#env = env;
    this.#number = number;
    this.#status = status;
  }

  readonly commands: Commands = {
    WRREC: ({ array, done }) => {
      const cells = cellsOf(array);
      const reading = this.#readings.get(array);
      if (reading) this.#followFlags(cells, reading);
      this.#own.set(cells);
      done();
    },
    RDREC: ({ array, numbers, done }) => {
      const crate = wholeNumber(numbers[0], "THE CRATE", ANALYSER, PARAMETER_CRATE);
      cellsOf(array).set(crate === this.#number ? this.#ownCells : this.#other);
      this.#readings.set(array, { crate, arrivals: this.#arrivals, cells: cellsOf(array).slice() });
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
    if (this.#number !== PARAMETER_CRATE) return;
    this.#own.set(this.#other);
    this.#arrivals++;
    this.#raised.clear();
    for (const [index, value] of this.#other.entries())
      if (index >= RESERVED_CELLS && value === 1) this.#raised.add(index);
  }

  /** WRREC is writing back an array that RDREC filled. It may clear a flag that it has seen, or wipe one that it has not. */
  #followFlags(cells: Float32Array, { crate, arrivals, cells: read }: Reading): void {
    for (const index of this.#raised) {
      if (cells[index] !== 0) continue;
      if (arrivals < this.#arrivals) {
        if (crate !== this.#number && !this.#flags.has(index)) continue;
        this.#env.note("flag-overwritten", { cell: index + 1 });
      } else if (read[index] === 1) {
        this.#env.note("flag-cleared", { cell: index + 1 });
        this.#flags.add(index);
        // Section 4 does not say which block the program polls, so the flag must go from the one that it does.
        if (crate !== this.#number) this.#other[index] = 0;
      }
      this.#raised.delete(index);
    }
  }

  get #ownCells(): number[] {
    const { code, line } = this.#status();
    return [code, line, ...this.#own.subarray(RESERVED_CELLS)];
  }
}
