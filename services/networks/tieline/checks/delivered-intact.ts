import type { Check } from "../../../../shared/network/definition.ts";
import { followDeliveries } from "./deliveries.ts";

export const deliveredIntact: Check = {
  name: "delivered-intact",
  summary: "No block is delivered damaged",
  judges: "a block that was delivered or acknowledged",
  start: (context) => ({
    event: followDeliveries(context, ({ subject, intact, weakness }) => {
      if (!intact) context.report(`${subject} was delivered damaged`, weakness);
    }),
  }),
};
