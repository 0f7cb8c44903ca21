import type { Check } from "../../../../shared/network/definition.ts";
import { followDeliveries } from "./deliveries.ts";

export const deliveredIntact: Check = {
  name: "delivered-intact",
  summary: "No block is delivered damaged",
  judges: "a delivered block",
  start: (context) => ({
    event: followDeliveries(context, ({ stage, subject, intact, weakness }) => {
      if (stage !== "delivered") return;
      context.judged();
      if (!intact) context.report(`${subject} was delivered damaged`, weakness);
    }),
  }),
};
