import type * as z from "zod";
import { type CoreSettings, firmwareOptions, messageLength } from "../../../shared/bitbus/settings.ts";
import { MILLISECOND } from "../../../shared/kernel/time.ts";
import { dateTime } from "./calendar.ts";

export const labOptions = firmwareOptions.extend({
  messageLength: messageLength.default(54).describe("Bytes in the longest message (documented: 54, by Figure 5)"),
  pollInterval: firmwareOptions.shape.pollInterval
    .unwrap()
    .default(10 * MILLISECOND)
    .describe("Between polls of a station that owes a reply (ours: half of its 20 ms cycle)"),
  date: dateTime.default("1989-11-13 08:00:00").describe("The master clock at the start of the run (ours)"),
});

export type LabOptions = z.output<typeof labOptions>;

/** Every node's board has a 2764 EPROM, which holds the descriptor of Figure 5. */
export const ISBX_344: CoreSettings = { dataMemory: "2k", codeMemory: "8k", codeDevice: "eprom", memoryOption: "A" };
