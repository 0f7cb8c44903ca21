/** The thread behind stall-watch.ts. It hears Ctrl-C for the whole process, and ends one that does not stop. */
import { Session } from "node:inspector";
import { constants } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { runInterruptibly } from "./interruptible.ts";
import { BEAT_MS, CELL, endAtOnce, GRACE_MS, STALLED, type StallState } from "./stall-state.ts";

const BEATS_TO_A_STALL = 6;

/** For a stall that shows no code of the user's: a blocking call, which cannot be looked into, or a pause of ours. */
const LONGEST_STALL_MS = 10_000;

const { cells, parent }: StallState = workerData;
let endsBy: "SIGINT" | "SIGTERM" = "SIGTERM";
let beatsStopping = 0;

const mustEnd = () => Atomics.load(cells, CELL.mustEnd) === 1;
const isOrphan = () => parent !== undefined && parent !== process.ppid;

/** The inspector is the one way to run code on a thread that is busy. */
function runOnMainThread(expression: string): void {
  const session = new Session();
  session.connectToMainThread();
  session.post("Runtime.evaluate", { expression });
  session.disconnect();
}

function watch(): void {
  while (Atomics.wait(cells, CELL.mustEnd, 0, BEAT_MS) === "timed-out") {
    const missed = Atomics.add(cells, CELL.beatsMissed, 1) + 1;
    if (Atomics.load(cells, CELL.isStopping) === 1 || isOrphan()) beatsStopping++;
    const heldMs = Math.min(missed, beatsStopping) * BEAT_MS;
    if (heldMs >= LONGEST_STALL_MS) endAtOnce(cells, `a call did not return in ${LONGEST_STALL_MS / 1000} s`);
    else if (missed % BEATS_TO_A_STALL === 0) runOnMainThread(`process.emit("${STALLED}", ${heldMs >= GRACE_MS})`);
  }
}

/** A thread cannot listen for signals, but `breakOnSigint` takes Ctrl-C from the listeners while its script runs. */
function relayingCtrlC(job: () => void): void {
  while (!mustEnd()) {
    if (runInterruptibly(job, { breakOnSigint: true })) return;
    endsBy = "SIGINT";
    Atomics.store(cells, CELL.isStopping, 1);
    parentPort?.postMessage("SIGINT");
  }
}

// With no script running, Ctrl-C kills. Under npm one key press arrives twice, so the outer script covers the inner's gap.
relayingCtrlC(() => {
  parentPort?.postMessage("listening");
  relayingCtrlC(watch);
});

process.kill(process.pid, endsBy);
// A stalled thread may still hold a listener for SIGTERM.
if (endsBy === "SIGTERM") process.kill(process.pid, "SIGKILL");
// A container's first process is immune to both.
if (process.pid === 1) runOnMainThread(`process.exit(${128 + constants.signals[endsBy]})`);
