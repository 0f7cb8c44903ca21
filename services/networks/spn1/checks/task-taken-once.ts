import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { Causes } from "./causes.ts";

export const taskTakenOnce: Check = {
  name: "task-taken-once",
  summary: "A flag that SENDB raises is cleared once, by a program that has read it, as Flag1 = 0 tells the analyser",
  judges: "a flag that the parameter crate cleared or wiped",
  start({ report, judged }) {
    const causes = new Causes();
    /** The cells that have been cleared since the analyser's latest SENDB reached the crate, and where and when. */
    const cleared = new Map<unknown, NoteEvent>();
    let blocksOnTheirWay = 0;
    return {
      event(event) {
        causes.event(event);
        if (event.type === "fault" && event.fault === "power-off") {
          for (const [cell, { node }] of cleared) if (node === event.node) cleared.delete(cell);
        }
        if (event.type !== "note") return;
        const { node, what, cell } = event;
        if (event.operation === "SENDB") {
          if (what === "operation-began") blocksOnTheirWay++;
          if (what === "operation-ended" && event.ok) blocksOnTheirWay = 0;
          if (what !== "block-served" || blocksOnTheirWay === 0) return;
          blocksOnTheirWay--;
          cleared.clear();
        } else if (what === "flag-overwritten") {
          judged();
          report(`WRREC on ${node} wiped the flag in cell ${cell} before the program had read it`, "overwritten-flag");
        } else if (what === "flag-cleared") {
          judged();
          const before = cleared.get(cell);
          cleared.set(cell, event);
          if (!before) return;
          // A false SENDB raises the flag once.
          const weakness = causes.since(before.t, "crate-line", "false-frame");
          report(`${node} took the task of cell ${cell} again, with no new SENDB`, weakness);
        }
      },
    };
  },
};
