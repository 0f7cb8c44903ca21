/**
 * A nickel-cadmium battery, all ours. Each cell has a capacity of its own and a voltage that is flat
 * over most of its charge, with a knee at each end. Losses and overcharge warm the battery.
 */
import type { Random } from "../../../../shared/kernel/random.ts";
import type { Specification } from "../specification.ts";

const AMBIENT_CELSIUS = 22;
const COOLING_HOURS = 0.5;

/** The drop in a cell at the one-hour rate. */
const VOLTS_PER_RATE = 0.04;

interface Cell {
  readonly capacityAh: number;
  /** From 0 to 1. */
  charge: number;
}

const rounded = (value: number, places: number) => Math.round(value * 10 ** places) / 10 ** places;

export class Battery {
  /** Into the battery; below zero on discharge. */
  amps = 0;
  readonly #ratedAh: number;
  readonly #cells: Cell[];
  #celsius = AMBIENT_CELSIUS;

  constructor({ cells, capacityAh }: Specification, random: Random) {
    const charge = random.between(0.5, 0.9);
    this.#ratedAh = capacityAh;
    this.#cells = Array.from({ length: cells }, () => ({
      capacityAh: capacityAh * random.between(0.97, 1.05),
      charge,
    }));
  }

  get volts(): number {
    return this.#cells.reduce((sum, cell) => sum + this.#voltsOf(cell), 0);
  }

  get reading() {
    return {
      volts: rounded(this.volts, 2),
      amps: this.amps,
      celsius: rounded(this.#celsius, 1),
      chargePercent: rounded(100 * Math.min(...this.#cells.map((cell) => cell.charge)), 1),
      cellVolts: this.#cells.map((cell) => rounded(this.#voltsOf(cell), 3)),
    };
  }

  run(hours: number): void {
    for (const cell of this.#cells) {
      cell.charge = Math.min(1, Math.max(0, cell.charge + (this.amps * hours) / cell.capacityAh));
    }
    const rate = this.amps / this.#ratedAh;
    const overcharged = rate > 0 ? this.#cells.filter((cell) => cell.charge === 1).length / this.#cells.length : 0;
    const settlesAt = AMBIENT_CELSIUS + Math.min(60, 8 * rate * rate + 40 * rate * overcharged);
    this.#celsius += (settlesAt - this.#celsius) * Math.min(1, hours / COOLING_HOURS);
  }

  #voltsOf({ charge }: Cell): number {
    const knee = (distance: number) => Math.max(0, 1 - distance / 0.1);
    const exhaustion = 0.45 * knee(charge) * knee(charge);
    const gassing = this.amps > 0 ? 0.08 + 0.18 * knee(1 - charge) * knee(1 - charge) : 0;
    const load = (VOLTS_PER_RATE * this.amps) / this.#ratedAh;
    return Math.min(2, Math.max(0, 1.2 + 0.1 * charge - exhaustion + gassing + load));
  }
}
