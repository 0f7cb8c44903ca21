import { formatClock, type Ns } from "../../shared/kernel/time.ts";

/** A short job is over before a bar would help. */
const QUIET_MS = 500;
const REDRAW_MS = 100;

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

export function withClockProgress<T>(totalNs: Ns, job: (onProgress: (nowNs: Ns) => void) => Promise<T>): Promise<T> {
  return withProgress(totalNs, (nowNs) => `${formatClock(nowNs)} of ${formatClock(totalNs)}`, job);
}
