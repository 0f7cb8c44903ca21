import type { Check } from "../../../../shared/network/definition.ts";
import { Causes } from "./causes.ts";

export const taskTakenOnce: Check = {
  name: "task-taken-once",
  summary: "A flag that SENDB raises is cleared once, by a program that has read it, as Flag1 = 0 tells the analyser",
  judges: "a flag that the parameter crate cleared",
  start({ report, judged }) {
    const causes = new Causes();
    /** The cells that have been cleared since the analyser's latest SENDB reached the crate. */
    const cleared = new Set<unknown>();
    let sentAtNs = 0;
    let blocksOnTheirWay = 0;
    return {
      event(event) {
        causes.event(event);
        if (event.type === "fault" && event.fault === "power-off") cleared.clear();
        if (event.type !== "note") return;
        const { node, what, cell } = event;
        if (event.operation === "SENDB") {
          if (what === "operation-began") blocksOnTheirWay++;
          if (what === "operation-ended" && event.ok) blocksOnTheirWay = 0;
          if (what !== "block-served" || blocksOnTheirWay === 0) return;
          blocksOnTheirWay--;
          sentAtNs = event.t;
          cleared.clear();
        } else if (what === "flag-overwritten") {
          report(`WRREC on ${node} wiped the flag in cell ${cell} before the program had read it`, "overwritten-flag");
        } else if (what === "flag-cleared") {
          judged();
          const weakness = causes.since(sentAtNs, "crate-line", "false-frame");
          if (cleared.has(cell)) report(`${node} took the task of cell ${cell} again, with no new SENDB`, weakness);
          cleared.add(cell);
        }
      },
    };
  },
};
