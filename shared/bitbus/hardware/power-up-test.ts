/** The four tests of section 11.3.1.5. A failure halts the controller with the LEDs of the last test passed. */
import { MICROSECOND, type Ns } from "../../kernel/time.ts";

/** The two lamps of a board. */
export interface Leds {
  red: boolean;
  green: boolean;
}

/** Table 11-1: at power-on, before the tests, and after each of them. */
const LEDS: readonly Readonly<Leds>[] = [
  { red: true, green: true },
  { red: false, green: false },
  { red: true, green: true },
  { red: true, green: false },
  { red: false, green: false },
  { red: false, green: true },
];

/** Ours: the guide gives no times. */
const STAGE_NS = 400 * MICROSECOND;

export const POWER_UP_NS: Ns = (LEDS.length - 1) * STAGE_NS;

export function ledsDuringTest(elapsedNs: Ns, failingTest = LEDS.length - 1): Leds {
  const { red = false, green = false } = LEDS[Math.min(Math.floor(elapsedNs / STAGE_NS), failingTest)] ?? {};
  return { red, green };
}
