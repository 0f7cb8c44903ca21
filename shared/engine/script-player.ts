import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { Ns } from "../kernel/time.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { Action } from "../scenario/script.ts";

/**
 * Schedules each entry's occurrences after `playedThroughNs`, one at a time. A repeat with no end of its own
 * leaves out the run's last instant, when nothing could come of it.
 */
export function playScript(
  { script, durationNs, cutShort, plannedEnd }: Scenario,
  queue: EventQueue,
  playedThroughNs: Ns,
  act: (action: Action) => void,
): void {
  // A run that was stopped early did not know that its last instant was the last, and played its repeats then. Its
  // replay must do the same.
  const lastRepeatNs = cutShort && !plannedEnd ? durationNs : durationNs - 1;
  script.forEach(({ at, every, times = every ? Infinity : 1, until, action }, index) => {
    const untilNs = until ?? (times === Infinity ? lastRepeatNs : Infinity);
    const schedule = (occurrence: number) => {
      const t = at + occurrence * (every ?? 0);
      if (occurrence >= times || t > untilNs) return;
      queue.at(t, t === 0 && "fault" in action ? RANK.openingFault : RANK.script + index, () => {
        act(action);
        schedule(occurrence + 1);
      });
    };
    const played = at > playedThroughNs ? 0 : 1 + Math.floor((playedThroughNs - at) / (every ?? Infinity));
    schedule(played);
  });
}
