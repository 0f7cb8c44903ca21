/**
 * A signal's listeners run on the event loop, so code that never returns would make a process deaf to Ctrl-C. A
 * thread watches the loop. While it is stalled in a user's code the listeners are set aside, and a signal ends the
 * process at once. Our own long pauses end by themselves, so a signal waits for them.
 */
import { Worker } from "node:worker_threads";
import { placeOf } from "../kernel/crash.ts";
import { STOP_SIGNALS } from "./stop-signal.ts";

const BEAT_MS = 50;
const BEATS_MISSED = 6;
const FRAMES_SEARCHED = 100;
const STALLED = "multidrop:stalled";

/** The inspector is the one way to run code on a thread that is busy. */
const WATCHER = `
  const { Session } = process.getBuiltinModule("node:inspector");
  const beats = process.getBuiltinModule("node:worker_threads").workerData;
  setInterval(() => {
    if ((Atomics.add(beats, 0, 1) + 1) % ${BEATS_MISSED} > 0) return;
    const session = new Session();
    session.connectToMainThread();
    session.post("Runtime.evaluate", { expression: 'process.emit("${STALLED}")' }, () => session.disconnect());
  }, ${BEAT_MS});
`;

/** The inspector's call runs on top of the code that it interrupted. */
function isInUserCode(): boolean {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = FRAMES_SEARCHED;
  const here = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return placeOf(here) !== undefined;
}

let watching = false;

export function keepStoppable(): void {
  if (watching) return;
  watching = true;
  const missed = new Int32Array(new SharedArrayBuffer(4));
  const setAside: (() => void)[] = [];
  process.on(STALLED, () => {
    if (!isInUserCode()) return;
    for (const signal of STOP_SIGNALS) {
      for (const listener of process.listeners(signal)) setAside.push(() => process.on(signal, listener));
      process.removeAllListeners(signal);
    }
  });
  setInterval(() => {
    Atomics.store(missed, 0, 0);
    for (const restore of setAside.splice(0)) restore();
  }, BEAT_MS).unref();
  // A Node built without the inspector goes without.
  new Worker(WATCHER, { eval: true, execArgv: [], workerData: missed }).on("error", () => {}).unref();
}
