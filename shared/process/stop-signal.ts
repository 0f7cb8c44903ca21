import { once } from "node:events";
import { constants } from "node:os";

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Aborts on Ctrl-C, SIGTERM, SIGHUP or the loss of a parent that forked us. A second Ctrl-C exits at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAtMs = Infinity;
  for (const name of STOP_SIGNALS) {
    process.on(name, () => {
      // npm passes on a Ctrl-C that the terminal has already sent, so one key press can arrive twice.
      if (name === "SIGINT" && performance.now() - firstAtMs > 1000) process.exit(128 + constants.signals.SIGINT);
      firstAtMs = Math.min(firstAtMs, performance.now());
      controller.abort();
    });
  }
  process.on("disconnect", () => controller.abort());
  process.channel?.unref();
  return controller.signal;
}

export async function whenAborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, "abort");
}
