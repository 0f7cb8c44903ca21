import type { Check } from "../../../../shared/network/definition.ts";
import { followDeliveries } from "./deliveries.ts";

export const deliveredOnce: Check = {
  name: "delivered-once",
  summary: "No block is delivered twice",
  judges: "a block that was delivered intact",
  start: (context) => ({
    event: followDeliveries(context, ({ stage, subject, intact, deliveries, weakness }) => {
      if (stage !== "delivered" || !intact) return;
      context.judged();
      if (deliveries > 1) context.report(`${subject} was delivered ${deliveries} times`, weakness);
    }),
  }),
};
