import * as z from "zod";
import { duration } from "../../fields/fields.ts";
import { MICROSECOND, MILLISECOND, MINUTE } from "../../kernel/time.ts";
import { defineBuiltIn } from "../built-in.ts";
import { inMilliseconds } from "../sizes.ts";

export const batch = defineBuiltIn({
  name: "batch",
  summary: "What a node receives is handed over in batches",
  target: "adapter",
  span: "lasts",
  notOnFirmware: "no adapter or driver stands between the wire and its USART",
  fields: z.object({ window: duration(MICROSECOND, MINUTE).describe("The time between batches") }),
  apply: ({ window }, { taps }) => taps.map(({ medium, tap }) => medium.impairments.batch(tap, window)),
  draw: ({ spread }) => ({ window: inMilliseconds(spread(MILLISECOND + 1, 100 * MILLISECOND)) }),
  buttons: [{ label: "Batch", fields: () => ({ window: "16ms" }) }],
});
