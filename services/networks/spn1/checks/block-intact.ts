import type { Check } from "../../../../shared/network/definition.ts";
import { followOperations } from "./operations.ts";

export const blockIntact: Check = {
  name: "block-intact",
  summary: "A SENDB or RECVB that succeeds has carried its common block exactly once, unchanged",
  judges: "a block that was carried",
  start({ report, judged }) {
    let lastBeganNs = 0;
    return {
      event: followOperations("crate-line", "block-served", ({ began, ended, farEnd, causes }) => {
        // A false frame can put the numbers out of step for the operation after it.
        const weakness = causes.since(lastBeganNs, "crate-line", "false-frame");
        lastBeganNs = began.t;
        if (!ended.ok || began.operation === "INCRT") return;
        judged();
        const copies = farEnd.filter(
          ({ operation, content }) => operation === began.operation && content === ended.content,
        );
        if (copies.length !== 1)
          report(`the block of ${began.operation} was served intact ${copies.length} times`, weakness);
      }),
    };
  },
};
