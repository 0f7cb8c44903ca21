import { formatClock, type Ns } from "../../shared/kernel/time.ts";
import { tell } from "./output.ts";

/** A short job is over before a bar would help. */
const QUIET_MS = 500;
const REDRAW_MS = 100;
const LINE_EVERY_MS = 10_000;

/** Shows a long job's progress on standard error, if that is a terminal. */
export async function withProgress<T>(
  total: number,
  label: (done: number) => string,
  job: (onProgress: (done: number) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY) return job(() => {});
  const { SingleBar } = await import("cli-progress");
  const format = "{bar} {percentage}%  {label}  {eta_formatted} left";
  const bar = new SingleBar({ format, stream: process.stderr, clearOnComplete: true, etaBuffer: 50, barsize: 30 });
  let drawAtMs = performance.now() + QUIET_MS;
  try {
    return await job((done) => {
      if (performance.now() < drawAtMs) return;
      drawAtMs = performance.now() + REDRAW_MS;
      if (bar.isActive) bar.update(done, { label: label(done) });
      else bar.start(total, done, { label: label(done) });
    });
  } finally {
    bar.stop();
  }
}

/** The same for a job that may take hours. Without a terminal, as in CI, it prints a line now and then. */
export const withLoggedProgress: typeof withProgress = (total, label, job) => {
  if (process.stderr.isTTY) return withProgress(total, label, job);
  let toldAtMs = performance.now();
  return job((done) => {
    if (performance.now() - toldAtMs < LINE_EVERY_MS) return;
    toldAtMs = performance.now();
    tell(label(done));
  });
};

export function withClockProgress<T>(totalNs: Ns, job: (onProgress: (nowNs: Ns) => void) => Promise<T>): Promise<T> {
  return withProgress(totalNs, (nowNs) => `${formatClock(nowNs)} of ${formatClock(totalNs)}`, job);
}
