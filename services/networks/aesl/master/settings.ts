import * as z from "zod";
import { slaveAddress } from "../../../../shared/bitbus/settings.ts";
import { duration, integer } from "../../../../shared/fields/fields.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { MILLISECOND, MINUTE, SECOND } from "../../../../shared/kernel/time.ts";
import type { LabOptions } from "../options.ts";

export const BENCHES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

export const masterSettings = z.object({
  address: integer(0, 255).default(28).describe("The address jumpers (documented)"),
  stations: z.array(slaveAddress).max(250).default(BENCHES).describe("The STATIONS file: who is polled (documented)"),
  pollPeriod: duration(MILLISECOND, SECOND)
    .default(100 * MILLISECOND)
    .describe("From one poll to the next (documented)"),
  recoveryDelay: duration(0, 10 * SECOND)
    .default(506 * MILLISECOND)
    .describe("Added to that after a poll that fails (calibrated)"),
  transactionTimeout: duration(50 * MILLISECOND, SECOND)
    .default(200 * MILLISECOND)
    .describe("How long the driver waits for a station's reply (ours)"),
  replyDelay: duration(MILLISECOND, SECOND)
    .default(50 * MILLISECOND)
    .describe("The pause of step 5, and between the tries of step 6 (ours)"),
  commandTimeout: duration(SECOND, 10 * MINUTE)
    .default(15 * SECOND)
    .describe("How long step 6 goes on (ours)"),
  archiveInterval: duration(0)
    .default(MINUTE)
    .describe("Between rounds that upload new records; 0s leaves that to the operator (ours)"),
  databaseCapacity: integer(0, 1e9).default(51_000_000).describe("Bytes on the database's disk (documented)"),
});

export type MasterSettings = z.output<typeof masterSettings>;

export type MasterEnv = NodeEnv<MasterSettings, LabOptions>;
