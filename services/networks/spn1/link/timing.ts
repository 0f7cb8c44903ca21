import * as z from "zod";
import { duration, integer } from "../../../../shared/fields/fields.ts";
import { bitsToNs, MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { CRC_BYTES, HEADER_BYTES, MAX_DATA_BYTES } from "./frame.ts";

export const linkOptions = z.object({
  ackTimeout: duration(50 * MILLISECOND, 60 * SECOND)
    .default(300 * MILLISECOND)
    .describe("How long a sender waits for an acknowledgement, beyond the time that it takes on the line (ours)"),
  tries: integer(1, 50).default(5).describe("How often a frame, CTRL/T or a K-1520 packet is sent at most (ours)"),
});

export type LinkOptions = z.output<typeof linkOptions>;

/** On a serial line: a start bit, eight data bits and a stop bit to a byte. */
export const serialNs = (bytes: number, bitRate: number): Ns => bitsToNs(10 * bytes, bitRate);

/** From the end of a frame until it is sent again. */
export function ackWaitNs({ ackTimeout }: LinkOptions, bitRate: number): Ns {
  return ackTimeout + serialNs(2 * (HEADER_BYTES + CRC_BYTES), bitRate);
}

/** The operation level waits long enough for a request and its answer each to use every try. */
export function replyWaitNs(options: LinkOptions, bitRate: number): Ns {
  const longestFrameNs = serialNs(HEADER_BYTES + MAX_DATA_BYTES + CRC_BYTES, bitRate);
  return 2 * options.tries * (ackWaitNs(options, bitRate) + longestFrameNs);
}
