import * as z from "zod";
import { choice, duration, integer } from "../../../shared/fields/fields.ts";
import { bitsToNs, MICROSECOND, MILLISECOND, type Ns, SECOND } from "../../../shared/kernel/time.ts";

export const optionFields = z.object({
  variant: choice(["1988", "improved"])
    .default("1988")
    .describe("The design as built, or with the suggestions of section 6.2, sequence numbers and an addressed ACK"),
  switchBits: integer(6, 8).default(6).describe("Bits of the address switch: 6 for 63 nodes, 8 for 255 (documented)"),
  backoffUnit: duration(MICROSECOND, SECOND)
    .optional()
    .describe("A back-off is this times the node's address; by default 1ms, or 20us in the improved variant (ours)"),
  turnaround: duration(0, 10 * MILLISECOND)
    .optional()
    .describe("From the end of a packet to the start of its ACK; by default 200us, or 10 bits if improved (ours)"),
});

export type Options = z.output<typeof optionFields>;

export const BUS = "bus";
export const BROADCAST = 0;

/** Transmissions of one packet that may go unacknowledged (section 4.4.1). */
export const TRIES = 3;

/** The period of the NIU's timer interrupt (section 5.3.6). */
export const TICK_NS = 10 * MILLISECOND;

export const pcLineOf = (node: string) => `${node}-pc`;

export const highestAddress = ({ switchBits }: Options) => 2 ** switchBits - 1;

export interface Timing {
  /** How long the carrier signal outlasts the last falling edge. */
  readonly carrierHoldNs: Ns;
  readonly ackTimeoutNs: Ns;
  readonly turnaroundNs: Ns;
  readonly backoffUnitNs: Ns;
}

/** The 1988 times are set by a monostable and by the program. The improved ones follow the bit rate. */
export function timingOf({ variant, backoffUnit, turnaround }: Options, bitRate: number): Timing {
  if (variant === "1988") {
    return {
      carrierHoldNs: 15 * MILLISECOND,
      ackTimeoutNs: 15 * MILLISECOND,
      turnaroundNs: turnaround ?? 200 * MICROSECOND,
      backoffUnitNs: backoffUnit ?? MILLISECOND,
    };
  }
  const turnaroundNs = turnaround ?? bitsToNs(10, bitRate);
  // More than the way to the end of a 4,000 ft cable and back.
  const backoffUnitNs = backoffUnit ?? 20 * MICROSECOND;
  return {
    carrierHoldNs: turnaroundNs + bitsToNs(40, bitRate) + backoffUnitNs,
    ackTimeoutNs: turnaroundNs + bitsToNs(240, bitRate) + backoffUnitNs,
    turnaroundNs,
    backoffUnitNs,
  };
}
