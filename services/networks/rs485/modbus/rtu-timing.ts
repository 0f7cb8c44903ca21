/** The silences of *MODBUS over Serial Line* V1.02, section 2.5.1.1. */
import { MICROSECOND, MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";

/** Above this rate the two silences are fixed times. */
const FIXED_ABOVE = 19_200;

export interface Timing {
  readonly bitNs: Ns;
  readonly characterNs: Ns;
  /** A longer silence within a frame spoils it. */
  readonly t15: Ns;
  /** A silence this long ends a frame. */
  readonly t35: Ns;
}

export function timingOf(bitRate: number, characterNs: Ns): Timing {
  const fixed = bitRate > FIXED_ABOVE;
  return {
    bitNs: SECOND / bitRate,
    characterNs,
    t15: fixed ? 750 * MICROSECOND : 1.5 * characterNs,
    t35: fixed ? 1750 * MICROSECOND : 3.5 * characterNs,
  };
}

/** A silence as messages give it. */
export const inMs = (ns: Ns) => `${(ns / MILLISECOND).toFixed(2)} ms`;
