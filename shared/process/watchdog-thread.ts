/** The thread of watchdog.ts. */
import { writeSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import type { Caller } from "./watchdog.ts";

const TICK_MS = 100;

const state: Int32Array = workerData;
const callers: Caller[] = [];
let lastChange = 0;
/** Counted in ticks and not read from a clock, so that time spent suspended, as by Ctrl-Z, is left out. */
let heldMs = 0;

/** A thread cannot give its process an exit status, and the main thread is too busy to handle any gentler signal. */
function endProcess({ who, limitMs }: Caller): void {
  const advice = "if it is only slow, raise MULTIDROP_HANG_AFTER";
  try {
    writeSync(2, `multidrop: ended, because ${who} held the process for ${limitMs / 1000} s; ${advice}\n`);
  } finally {
    process.kill(process.pid, "SIGKILL");
  }
}

parentPort?.on("message", (caller: Caller) => callers.push(caller));

const ticking = setInterval(() => {
  const change = Atomics.load(state, 1);
  const caller = callers[Atomics.load(state, 0) - 1];
  heldMs = change === lastChange ? heldMs + TICK_MS : 0;
  lastChange = change;
  if (!caller || heldMs < caller.limitMs) return;
  clearInterval(ticking);
  endProcess(caller);
}, TICK_MS);
