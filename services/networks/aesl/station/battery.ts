/**
 * A nickel-cadmium battery, all ours. Each cell has a capacity of its own and a voltage that is flat
 * over most of its charge, with a knee at each end. Losses and overcharge warm the battery.
 *
 * Its condition follows from the clock, so it goes on changing whatever the processor is doing.
 */
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { HOUR, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { Specification } from "../specification.ts";

const AMBIENT_CELSIUS = 22;
const COOLING_HOURS = 0.5;

/** The drop in a cell at the one-hour rate. */
const VOLTS_PER_RATE = 0.04;

/** The temperature is worked out in slices of about this length, and longer ones after a long wait. */
const SLICE_NS = 6 * SECOND;
const MAX_SLICES = 100;

interface Condition {
  /** `charge` is from 0 to 1. */
  readonly cells: readonly { readonly capacityAh: number; readonly charge: number }[];
  readonly celsius: number;
  readonly stepAh: number;
}

const rounded = (value: number, places: number) => Math.round(value * 10 ** places) / 10 ** places;
const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

export class Battery {
  readonly #env: Pick<NodeEnv, "now">;
  readonly #ratedAh: number;
  /** The current into the battery, which is below zero on discharge. */
  #amps = 0;
  /** When the current was last set, and the condition then. */
  #setAtNs: Ns;
  #whenSet: Condition;

  constructor({ cells, capacityAh }: Specification, env: Pick<NodeEnv, "now" | "random">) {
    const charge = env.random.between(0.5, 0.9);
    const newCell = () => ({ capacityAh: capacityAh * env.random.between(0.97, 1.05), charge });
    this.#env = env;
    this.#ratedAh = capacityAh;
    this.#setAtNs = env.now();
    this.#whenSet = { cells: Array.from({ length: cells }, newCell), celsius: AMBIENT_CELSIUS, stepAh: 0 };
  }

  get volts(): number {
    return sum(this.#cellVolts(this.#present()));
  }

  get reading() {
    const present = this.#present();
    const cellVolts = this.#cellVolts(present);
    return {
      stepAmpHours: rounded(present.stepAh, 3),
      volts: rounded(sum(cellVolts), 2),
      amps: this.#amps,
      celsius: rounded(present.celsius, 1),
      chargePercent: rounded(100 * Math.min(...present.cells.map(({ charge }) => charge)), 1),
      cellVolts: cellVolts.map((volts) => rounded(volts, 3)),
    };
  }

  setCurrent(amps: number): void {
    this.#whenSet = this.#present();
    this.#setAtNs = this.#env.now();
    this.#amps = amps;
  }

  /** Counts the ampere-hours afresh. */
  beginStep(amps: number): void {
    this.setCurrent(amps);
    this.#whenSet = { ...this.#whenSet, stepAh: 0 };
  }

  #present(): Condition {
    const elapsedNs = this.#env.now() - this.#setAtNs;
    const slices = Math.min(MAX_SLICES, Math.ceil(elapsedNs / SLICE_NS));
    let condition = this.#whenSet;
    for (let slice = 0; slice < slices; slice++) condition = this.#after(condition, elapsedNs / slices / HOUR);
    return condition;
  }

  #after(before: Condition, hours: number): Condition {
    const cells = before.cells.map(({ capacityAh, charge }) => ({
      capacityAh,
      charge: Math.min(1, Math.max(0, charge + (this.#amps * hours) / capacityAh)),
    }));
    const rate = this.#amps / this.#ratedAh;
    const overcharged = rate > 0 ? cells.filter(({ charge }) => charge === 1).length / cells.length : 0;
    const settlesAt = AMBIENT_CELSIUS + Math.min(60, 8 * rate * rate + 40 * rate * overcharged);
    const celsius = before.celsius + (settlesAt - before.celsius) * Math.min(1, hours / COOLING_HOURS);
    return { cells, celsius, stepAh: before.stepAh + Math.abs(this.#amps) * hours };
  }

  #cellVolts({ cells }: Condition): number[] {
    const knee = (distance: number) => Math.max(0, 1 - distance / 0.1);
    const load = (VOLTS_PER_RATE * this.#amps) / this.#ratedAh;
    return cells.map(({ charge }) => {
      const exhaustion = 0.45 * knee(charge) * knee(charge);
      const gassing = this.#amps > 0 ? 0.08 + 0.18 * knee(1 - charge) * knee(1 - charge) : 0;
      return Math.min(2, Math.max(0, 1.2 + 0.1 * charge - exhaustion + gassing + load));
    });
  }
}
