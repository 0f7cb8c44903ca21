import type { Check } from "../../../../shared/network/definition.ts";
import type { Options } from "../options.ts";
import { type Offer, Offers } from "./offers.ts";
import { Submissions } from "./submissions.ts";

export const acknowledgedDelivered: Check<Options> = {
  name: "acknowledged-delivered",
  summary: "Mail that is reported as acknowledged has been put into its destination's mailbox",
  judges: "acknowledged mail",
  start(context) {
    /** By receiver, what it has accepted and not yet stored. */
    const unstored = new Map<string, Offer>();
    const submissions = new Submissions(({ node, mail, to }, weakness) => {
      if (mail)
        context.report(`the PC of ${node} was told that its mail to ${to} had been sent, and it had not`, weakness);
    });
    const offers = new Offers(context, {
      accepted({ node, mail }, offer) {
        if (mail && offer) unstored.set(node, offer);
      },
      concluded(offer, acknowledged, weakness) {
        const { sender, note, target = "", reachedTarget } = offer;
        if (!acknowledged || !note.mail) return;
        context.judged();
        if (reachedTarget && unstored.get(target) !== offer) return;
        // No false ACK explains mail that its destination accepted and did not store.
        const cause = reachedTarget ? undefined : weakness;
        context.report(`mail from ${sender} to ${note.to} was acknowledged and never delivered`, cause);
      },
    });
    return {
      event(event, marks) {
        if (event.type === "note" && event.what === "mail-delivered") unstored.delete(event.node);
        submissions.event(event, marks);
        offers.event(event, marks);
      },
    };
  },
};
