import { type EventQueue, RANK } from "../../shared/kernel/event-queue.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { Action, ScriptEntry } from "../../shared/scenario/script.ts";

/** Schedules each entry's occurrences after `playedThroughNs`, one at a time. */
export function playScript(
  script: readonly ScriptEntry[],
  queue: EventQueue,
  playedThroughNs: Ns,
  act: (action: Action) => void,
): void {
  script.forEach(({ at, every, times = every ? Infinity : 1, until = Infinity, action }, index) => {
    const schedule = (occurrence: number) => {
      const t = at + occurrence * (every ?? 0);
      if (occurrence >= times || t > until) return;
      queue.at(t, t === 0 && "fault" in action ? RANK.openingFault : RANK.script + index, () => {
        act(action);
        schedule(occurrence + 1);
      });
    };
    const played = at > playedThroughNs ? 0 : 1 + Math.floor((playedThroughNs - at) / (every ?? Infinity));
    schedule(played);
  });
}
