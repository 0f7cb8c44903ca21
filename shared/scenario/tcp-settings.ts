import * as z from "zod";
import { endpoint, flag, name } from "../fields/fields.ts";

/** A node's `tcp` field: where a real program attaches. */
export const tcpSettings = z.object({
  listen: endpoint().optional().describe("Wait for the program here; on loopback unless an address is given"),
  connect: endpoint().optional().describe("Call the program there, until it answers"),
  telnet: flag().default(false).describe("Speak telnet, as SIMH's serial lines do, instead of raw bytes"),
  port: name().optional().describe("Which of the node's serial ports the program takes, if it has several"),
});

export type TcpSettings = z.output<typeof tcpSettings>;
