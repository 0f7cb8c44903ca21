import * as z from "zod";
import { duration } from "../../fields/fields.ts";
import { formatDuration, HOUR, MILLISECOND, type Ns, SECOND } from "../../kernel/time.ts";
import type { Tap } from "../../media/tap.ts";
import { defineBuiltIn } from "../built-in.ts";
import { rounded } from "../sizes.ts";

export const delay = defineBuiltIn({
  name: "delay",
  summary: "That sender's next frames start later",
  target: "sender",
  span: "waits",
  fields: z.object({ by: duration(1, HOUR).describe("How much later") }),
  queued: (frame, { by }) => frame.delay(by),
  draw({ site, nodes, stormNs, spread }) {
    const bitNs = SECOND / site().spec.bitRate;
    // Up to beyond any time-out that suits the medium's rate. Real programs wait about a second at any rate.
    const byNs = nodes.some(({ program }) => program)
      ? spread(50 * MILLISECOND, 3 * SECOND)
      : Math.min(stormNs / 4, spread(100, 30_000) * bitNs);
    return { by: rounded(byNs) };
  },
  buttons: [{ label: "Delay", fields: () => ({ by: "500ms" }) }],
});

/** The delay of one frame, as the trace has it. */
export const delayOf = (medium: string, { node, label }: Tap, byNs: Ns) => ({
  fault: delay.name,
  medium,
  from: node,
  ...(label && { port: label }),
  by: formatDuration(byNs),
  count: 1,
});
