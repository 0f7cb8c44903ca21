import type { Check } from "../../../../shared/network/definition.ts";
import { followDeliveries } from "./deliveries.ts";

export const acknowledgedDelivered: Check = {
  name: "acknowledged-delivered",
  summary: "No acknowledged block is lost",
  judges: "a block that was delivered or acknowledged",
  start: (context) => ({
    event: followDeliveries(context, ({ stage, subject, deliveries, weakness }) => {
      if (stage === "acknowledged" && deliveries === 0)
        context.report(`${subject} was acknowledged and never delivered`, weakness);
    }),
  }),
};
