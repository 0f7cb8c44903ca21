import * as z from "zod";
import { choice, integer } from "../../../shared/fields/fields.ts";
import { stationAddress } from "./characters.ts";

/** Where 200 UT implementations differ. Both ends of a line must agree. */
export const dialectFields = z.object({
  site: integer(0x20, 0x7f).default(0x70).describe("The site address (from other implementations)"),
  escape: integer(0x1b, 0x7f).default(0o33).describe("The escape code (documented)"),
  endOfData: integer(0x20, 0x7f).default(0x42).describe("The code after the escape (from other implementations)"),
  messageParity: choice(["computed", "ignored"])
    .default("computed")
    .describe("Whether the message parity of what is received is checked"),
  pollReply: choice(["appendix-b", "last-write", "rje-station"])
    .default("appendix-b")
    .describe("The station address in the answer to a POLL; standard terminals repeat the last WRITE's"),
  characterSet: choice(["ascii", "bcd"])
    .default("ascii")
    .describe("How text is coded; bcd is the 200 UT's own code (from other implementations)"),
});

export type Dialect = z.output<typeof dialectFields>;

export const STANDARD_DIALECT: Dialect = dialectFields.parse({});

/** The station address that a terminal puts on its answer to a POLL, from the sequence bits of the two messages. */
export function pollReplyAddress({ pollReply }: Dialect, isRead: boolean, poll: boolean, lastWrite: boolean): number {
  if (pollReply === "rje-station") return stationAddress(isRead ? poll : lastWrite, false);
  return stationAddress(pollReply === "last-write" ? lastWrite : poll, isRead);
}
