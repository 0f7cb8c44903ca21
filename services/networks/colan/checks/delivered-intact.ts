import type { Check } from "../../../../shared/network/definition.ts";
import type { Options } from "../options.ts";
import { Offers } from "./offers.ts";
import { Submissions } from "./submissions.ts";

export const deliveredIntact: Check<Options> = {
  name: "delivered-intact",
  summary: "Mail is delivered as its sender's PC wrote it",
  judges: "delivered mail",
  start(context) {
    const submissions = new Submissions();
    const offers = new Offers(context, {
      accepted({ node, mail }, offer, weakness) {
        if (!mail) return;
        context.judged();
        const garbling = offer && submissions.garbling(offer.note);
        if (!offer) context.report(`${node} accepted mail that had been damaged on the bus`, weakness);
        else if (garbling) {
          context.report(
            `${node} accepted mail that had been damaged on its way to the NIU of ${offer.sender}`,
            garbling.weakness,
          );
        }
      },
    });
    return {
      event(event, marks) {
        submissions.event(event, marks);
        offers.event(event, marks);
      },
    };
  },
};
