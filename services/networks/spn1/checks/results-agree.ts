import type { Check } from "../../../../shared/network/definition.ts";
import { followTransfers, successAtSm1300 } from "./operations.ts";

export const resultsAgree: Check = {
  name: "results-agree",
  summary: "A transfer that a controller reports as done was done at the SM-1300 too",
  judges: "a transfer that succeeded",
  start: ({ report, judged }) => ({
    event: followTransfers((transfer) => {
      const { began, ended, causes } = transfer;
      if (ended.ok) judged();
      if (!ended.ok || successAtSm1300(transfer)) return;
      const weakness = causes.since(began.t, "sm1300-line", "false-frame");
      report(`${began.node} reports ${began.operation} as done, and the SM-1300 does not`, weakness);
    }),
  }),
};
