/** Marks each call into code that a user's module may supply, so that a watchdog can name one that never returns. */

export interface Watchdog {
  /** Calls may nest, and the innermost is the one that is timed. It may last `limits` times the usual limit. */
  enter(who: string, limits?: number): void;
  leave(): void;
}

/** Only the command line starts one, and only once it loads a module. */
export let watchdog: Watchdog | undefined;

let isAllowed = false;

/** For the command line. A program that uses the library owns its process, which is not ours to end. */
export function allowWatchdog(): void {
  isAllowed = true;
}

export function startWatchdog(make: () => Watchdog): void {
  if (isAllowed) watchdog ??= make();
}

/** `who` is such as `node a` or `check in-order`. */
export function watched<T>(who: string, call: () => T): T {
  watchdog?.enter(who);
  try {
    return call();
  } finally {
    watchdog?.leave();
  }
}

/** For a call that has a time limit of its own. */
export function unwatched<T>(call: () => T): T {
  const saved = watchdog;
  watchdog = undefined;
  try {
    return call();
  } finally {
    watchdog = saved;
  }
}
