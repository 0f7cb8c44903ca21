import type { Check } from "../../../../shared/network/definition.ts";
import { followDeliveries } from "./deliveries.ts";

export const acknowledgedDelivered: Check = {
  name: "acknowledged-delivered",
  summary: "No acknowledged block is lost",
  judges: "an acknowledged block",
  start: (context) => ({
    event: followDeliveries(context, ({ stage, subject, deliveries, weakness }) => {
      if (stage !== "acknowledged") return;
      context.judged();
      if (deliveries === 0) context.report(`${subject} was acknowledged and never delivered`, weakness);
    }),
  }),
};
