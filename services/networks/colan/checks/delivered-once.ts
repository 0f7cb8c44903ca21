import type { Check } from "../../../../shared/network/definition.ts";
import type { Options } from "../options.ts";
import { Offers } from "./offers.ts";

export const deliveredOnce: Check<Options> = {
  name: "delivered-once",
  summary: "No mail is put into a mailbox twice, unless the first copy went with the power",
  judges: "delivered mail",
  start: (context) =>
    new Offers(context, {
      accepted({ node, mail }, offer, weakness) {
        const copies = offer?.copies.get(node) ?? 0;
        if (!mail || !offer) return;
        context.judged();
        if (copies > 1) {
          context.report(`mail from ${offer.sender} was duplicated: ${node} got it ${copies} times`, weakness);
        }
      },
    }),
};
