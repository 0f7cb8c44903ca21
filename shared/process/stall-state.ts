/** What the main thread and the thread that watches it share. A busy thread takes no messages, so it is memory. */
import { writeSync } from "node:fs";

export const BEAT_MS = 50;

/** Once the process is told to stop, how long a user's code may go on holding it. */
export const GRACE_MS = 2000;

/** The event that the watcher emits on the main thread while that is stalled, with whether the grace has run out. */
export const STALLED = "multidrop:stalled";

export const CELL = { beatsMissed: 0, isStopping: 1, mustEnd: 2 } as const;

export interface StallState {
  readonly cells: Int32Array;
  /** The process that forked this one, if one did. */
  readonly parent: number | undefined;
}

/** Has the watcher end the process. The line goes past `process.stderr`, which the stalled code may be using. */
export function endAtOnce(cells: Int32Array, cause: string): void {
  try {
    writeSync(2, `multidrop: ended at once, because ${cause}\n`);
  } catch {
    // Nobody is reading.
  }
  Atomics.store(cells, CELL.mustEnd, 1);
  Atomics.notify(cells, CELL.mustEnd);
}
