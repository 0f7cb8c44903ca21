/** A point-mass aircraft that obeys controllers and stays in the terminal area. All values are ours. */
import * as z from "zod";
import { SECOND } from "../../../shared/kernel/time.ts";
import { type ControllerMessage, INSTRUCTIONS, type Track } from "./blocks.ts";

export const SWEEP_NS = 4 * SECOND;

const SWEEP_SECONDS = SWEEP_NS / SECOND;
const TURN_DEGREES_A_SECOND = 3;
const KNOTS_A_SECOND = 1;
const FEET_A_SECOND = 25;
const GRAVITY_KNOTS_A_SECOND = 19.06;

/** Leaves room to turn at the highest speed within the 40 n. mi. of the area. */
const TURN_BACK_MILES = 34;

export const FLIGHT_ENVELOPE = { speed: [120, 350], heading: [0, 359], altitude: [10, 400], hold: [0, 0] } as const;

const radians = (degrees: number) => (degrees * Math.PI) / 180;
const degrees = (angle: number) => (angle * 180) / Math.PI;
const clamp = (value: number, min: number, max: number) => Math.min(max, Math.max(min, value));

const course = z.object({ speed: z.number(), heading: z.number(), altitude: z.number() });

export const flightState = z.object({
  x: z.number(),
  y: z.number(),
  bank: z.number(),
  holding: z.boolean(),
  actual: course,
  cleared: course,
});

type Course = z.output<typeof course>;
type FlightState = z.output<typeof flightState>;

export class Flight {
  #x: number;
  #y: number;
  #bank = 0;
  #holding = false;
  readonly #actual: Course;
  readonly #cleared: Course;

  constructor(x: number, y: number, initial: Course) {
    this.#x = x;
    this.#y = y;
    this.#actual = { ...initial };
    this.#cleared = { ...initial };
  }

  static from({ x, y, bank, holding, actual, cleared }: FlightState): Flight {
    const flight = new Flight(x, y, actual);
    flight.#bank = bank;
    flight.#holding = holding;
    Object.assign(flight.#cleared, cleared);
    return flight;
  }

  get state(): FlightState {
    const [actual, cleared] = [{ ...this.#actual }, { ...this.#cleared }];
    return { x: this.#x, y: this.#y, bank: this.#bank, holding: this.#holding, actual, cleared };
  }

  get track(): Track {
    const { speed, heading, altitude } = this.#actual;
    return {
      x: Math.round(1000 * this.#x) + 0,
      y: Math.round(1000 * this.#y) + 0,
      altitude: Math.round(altitude),
      speed: Math.round(speed),
      heading: Math.round(10 * heading) % 3600,
      bank: Math.round(10 * this.#bank) + 0,
    };
  }

  /** East and north, in knots. */
  get velocity(): [number, number] {
    const { speed, heading } = this.#actual;
    return [speed * Math.sin(radians(heading)), speed * Math.cos(radians(heading))];
  }

  obey({ instruction, value }: Pick<ControllerMessage, "instruction" | "value">): void {
    const kind = INSTRUCTIONS[instruction];
    if (kind === undefined || kind === "none") return;
    const [min, max] = FLIGHT_ENVELOPE[kind];
    if (kind === "hold" || kind === "heading") this.#holding = kind === "hold";
    if (kind !== "hold") this.#cleared[kind] = clamp(value, min, max) * (kind === "altitude" ? 100 : 1);
  }

  flyOneSweep(): void {
    const actual = this.#actual;
    const cleared = this.#cleared;
    const straying = Math.hypot(this.#x, this.#y) > TURN_BACK_MILES;
    if (straying) cleared.heading = degrees(Math.atan2(-this.#x, -this.#y));
    const approach = (difference: number, rate: number) =>
      clamp(difference, -rate * SWEEP_SECONDS, rate * SWEEP_SECONDS);
    const toTurn = this.#holding && !straying ? 180 : ((cleared.heading - actual.heading + 900) % 360) - 180;
    const turn = approach(toTurn, TURN_DEGREES_A_SECOND);
    actual.heading = (actual.heading + turn + 360) % 360;
    actual.speed += approach(cleared.speed - actual.speed, KNOTS_A_SECOND);
    actual.altitude += approach(cleared.altitude - actual.altitude, FEET_A_SECOND);
    this.#bank = degrees(Math.atan((actual.speed * radians(turn / SWEEP_SECONDS)) / GRAVITY_KNOTS_A_SECOND));
    const [east, north] = this.velocity;
    this.#x += (east * SWEEP_SECONDS) / 3600;
    this.#y += (north * SWEEP_SECONDS) / 3600;
  }
}
