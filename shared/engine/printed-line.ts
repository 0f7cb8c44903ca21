import type { TraceEvent } from "../kernel/trace.ts";

const MAX_QUOTED = 200;

export const quoted = (line: string) =>
  JSON.stringify(line.length > MAX_QUOTED ? `${line.slice(0, MAX_QUOTED)}…` : line);

/** The line that an event says was printed, without its line end. */
export function printedLine(event: TraceEvent): string | undefined {
  return event.type === "note" && event.what === "terminal" ? String(event.text).replace(/\r?\n$/, "") : undefined;
}
