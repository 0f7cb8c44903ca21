import { z } from "zod";
import { choice, integer } from "../../shared/scenario/fields.ts";

/** Where 200 UT implementations differ. Both ends of a line must agree. */
export const dialectFields = z.object({
  site: integer(0x20, 0x7f).default(0x70).describe("The site address (from other implementations)"),
  escape: integer(0x1b, 0x7f).default(0o33).describe("The escape code (documented)"),
  endOfData: integer(0x20, 0x7f).default(0x42).describe("The code after the escape (from other implementations)"),
  messageParity: choice(["computed", "ignored"])
    .default("computed")
    .describe("Whether the message parity of what is received is checked"),
  pollReply: choice(["appendix-b", "last-write"])
    .default("appendix-b")
    .describe("The station address in the answer to a POLL; standard terminals repeat the last WRITE's"),
});

export type Dialect = z.output<typeof dialectFields>;

export const STANDARD_DIALECT: Dialect = dialectFields.parse({});
