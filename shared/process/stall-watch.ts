/**
 * A signal's listeners run on the event loop, so code that never returns would make a process deaf. A process that
 * both listens for signals and has a user's module therefore gets a thread that watches the loop and hears Ctrl-C.
 * No thread can hear SIGTERM or SIGHUP; their listeners are set aside during a stall, so that they end the process.
 */
import { once } from "node:events";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { placeOf } from "../kernel/crash.ts";
import { builtUrl } from "./package-root.ts";
import { BEAT_MS, CELL, endAtOnce, GRACE_MS, STALLED, type StallState } from "./stall-state.ts";

const FRAMES_SEARCHED = 100;

/** A long pause of ours may call into the module now and then, as a report calls `decode`. */
const SAMPLES_TO_BLAME = 5;

const cells = new Int32Array(new SharedArrayBuffer(Object.keys(CELL).length * Int32Array.BYTES_PER_ELEMENT));
const setAside: (() => void)[] = [];
let stop: AbortSignal | undefined;
let hasModule = false;
let samplesInUserCode = 0;
let watching: Promise<void> | undefined;

/** The watcher's call runs on top of the code that it interrupted. */
function placeInUserCode(): string | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = FRAMES_SEARCHED;
  const here = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return placeOf(here);
}

function setListenersAside(): void {
  for (const signal of ["SIGTERM", "SIGHUP"] as const) {
    for (const listener of process.listeners(signal)) setAside.push(() => process.on(signal, listener));
    process.removeAllListeners(signal);
  }
}

function giveUp(cause: string): void {
  if (Atomics.load(cells, CELL.mustEnd) === 1) return;
  // A signal will end the process, so nothing else would run the listeners that end its children.
  process.emit("exit", 1);
  process.removeAllListeners("SIGTERM");
  endAtOnce(cells, cause);
}

function onStall(isGraceOver: boolean): void {
  const place = placeInUserCode();
  samplesInUserCode = place === undefined ? 0 : samplesInUserCode + 1;
  if (isGraceOver && samplesInUserCode >= SAMPLES_TO_BLAME) giveUp(`the module's code did not return (${place})`);
  else if (samplesInUserCode > 0) setListenersAside();
}

function beat(): void {
  Atomics.store(cells, CELL.beatsMissed, 0);
  samplesInUserCode = 0;
  for (const restore of setAside.splice(0)) restore();
}

/** Calls back once the process has been told to stop. Gives the function that cancels. */
function onStop(listener: () => void): () => void {
  if (stop?.aborted) listener();
  else stop?.addEventListener("abort", listener);
  return () => stop?.removeEventListener("abort", listener);
}

async function startWatcher(): Promise<void> {
  onStop(() => Atomics.store(cells, CELL.isStopping, 1));
  process.on(STALLED, onStall);
  setInterval(beat, BEAT_MS).unref();
  const workerData: StallState = { cells, parent: process.channel && process.ppid };
  const watcher = new Worker(new URL(builtUrl("shared/process/stall-thread.js")), { execArgv: [], workerData });
  watcher.on("message", (message) => message === "SIGINT" && process.emit("SIGINT", "SIGINT"));
  // A Node built without the inspector goes without.
  await once(watcher, "message").catch(() => {});
  watcher.unref();
  // A signal that came meanwhile must be heard before any more of the module runs.
  await yieldToEventLoop();
}

async function watchIfNeeded(): Promise<void> {
  if (!stop || !hasModule) return;
  watching ??= startWatcher();
  await watching;
}

/** Until the function that it gives is called, the process ends if it outlasts the grace after a stop signal. */
function limitStopping(cause: string): () => void {
  let timer: NodeJS.Timeout | undefined;
  const cancel = onStop(() => {
    timer = setTimeout(giveUp, GRACE_MS, cause).unref();
  });
  return () => {
    cancel();
    clearTimeout(timer);
  };
}

/** For when the signals' listeners are in place. `signal` is the one that they abort. */
export function keepStoppable(signal: AbortSignal): Promise<void> {
  stop = signal;
  return watchIfNeeded();
}

/** Loads a user's module. In a process that listens for no stop signal, such as a library user's, it does no more. */
export async function importStoppably(url: string): Promise<Record<string, unknown>> {
  hasModule = true;
  await watchIfNeeded();
  const loaded = limitStopping("the module had not finished loading");
  return import(url).finally(loaded);
}

/** For when the command is over. A module's timer or socket may still keep the process, which must stay stoppable. */
export function limitLingering(): void {
  if (watching) process.stdout.write("", () => limitStopping("the module left a timer, a socket or a call open"));
}
