import * as z from "zod";
import { choice, decimal, duration, integer } from "../fields/fields.ts";
import { MICROSECOND, MILLISECOND, MINUTE, SECOND } from "../kernel/time.ts";
import { intelHex } from "./hardware/code-site.ts";
import { DEFAULT_MESSAGE_LENGTH, NODE } from "./message.ts";
import { systemCalls } from "./native/firmware-map.ts";

/** Any longer and a controller has one buffer, too few for a master to both send and receive. */
const LONGEST_MESSAGE = 54;

export const messageLength = integer(DEFAULT_MESSAGE_LENGTH, LONGEST_MESSAGE);
export const slaveAddress = integer(NODE.firstSlave, NODE.lastSlave);

/** What the firmware of every controller in a network has in common. */
export const firmwareOptions = z.object({
  messageLength: messageLength
    .default(DEFAULT_MESSAGE_LENGTH)
    .describe("Bytes in the longest message, set by an initial data descriptor (documented: 20)"),
  replyTimeout: duration(100 * MICROSECOND, SECOND)
    .default(10 * MILLISECOND)
    .describe("How long a master waits for a slave's frame (ours)"),
  retries: integer(0, 16).default(1).describe("Repeats of an unanswered frame before error 91 (ours)"),
  pollInterval: duration(0, SECOND)
    .default(5 * MILLISECOND)
    .describe("Between polls of a slave that owes a reply (ours)"),
  orderTimeout: duration(10 * MILLISECOND, 10 * MINUTE)
    .default(2 * SECOND)
    .describe("How long a master polls for one reply before error 91 (ours)"),
  turnaround: duration(MICROSECOND, 100 * MILLISECOND)
    .default(100 * MICROSECOND)
    .describe("Before a controller starts a frame (ours)"),
  preambleBytes: integer(0, 8).default(2).describe("Zero bytes before the opening flag (ours)"),
  systemCallTime: duration(10 * MICROSECOND, 100 * MILLISECOND)
    .default(100 * MICROSECOND)
    .describe("Charged for each iRMX 51 system call (ours)"),
});

export type FirmwareOptions = z.output<typeof firmwareOptions>;

/** The jumpers and sockets of the DCM core (chapter 11). */
export const coreSettings = z.object({
  bitRate: decimal(1, 1e9).optional().describe("Set only to jumper this board for another rate than its bus has"),
  messageLength: messageLength.optional().describe("Set only to give this board another length than the network's"),
  dataMemory: choice(["2k", "4k", "8k", "16k", "32k"]).default("2k").describe("The RAM in the data site"),
  codeMemory: choice(["4k", "8k", "16k", "32k", "64k"]).default("16k").describe("The size of the code site's device"),
  codeDevice: choice(["ram", "eprom", "nvram"])
    .default("ram")
    .describe("An eprom cannot be written; nvram keeps what is written through a power cut"),
  code: intelHex().optional().describe("Intel HEX that the code site holds at power-on, as in { include: task.hex }"),
  systemCalls: systemCalls.optional().describe("Addresses by name, for code linked against another table than ours"),
  memoryOption: choice(["A", "B"]).default("A").describe("The addressing option of section 11.3.4.3"),
  failTest: integer(1, 4).optional().describe("Makes this power-up test fail, so that the board halts"),
});

export type CoreSettings = z.output<typeof coreSettings>;
