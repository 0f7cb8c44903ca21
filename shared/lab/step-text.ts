/** What a step of a live network did, as the command line and the page say it. */
import { SECOND } from "../kernel/time.ts";
import { counted } from "../text/counted.ts";
import type { StepReport } from "./control.ts";

export function stepText({ stoppedBy, elapsedNs, frames }: StepReport): string {
  const span = `${(elapsedNs / SECOND).toFixed(9).replace(/\.?0+$/, "")} s`;
  const stepped = `Stepped ${span}`;
  const passed = frames === 0 ? "no frame" : counted(frames, "frame");
  switch (stoppedBy) {
    case "frame":
      return `${stepped}, through the next frame.`;
    case "time":
      return `${stepped}, with ${passed}.`;
    case "limit":
      return `${stepped}, and no frame came. A step looks no further for one.`;
    case "end":
      return `${stepped} to the end of the run, with ${passed}.`;
    case "request":
      return `${stepped}, with ${passed}, until another request cut the step short.`;
    case undefined:
      return `Stepping: ${span} so far, with ${passed}.`;
  }
}
