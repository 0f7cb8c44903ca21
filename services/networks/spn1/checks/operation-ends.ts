import { formatClock, type Ns } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check, RunContext } from "../../../../shared/network/definition.ts";
import { MAX_TERMINAL_BACKLOG_NS } from "../kkmp/host-line.ts";
import { MAX_DATA_BYTES } from "../link/frame.ts";
import { SERIAL_BIT_RATE } from "../link/link.ts";
import { tapeLength } from "../link/tape.ts";
import { type LinkOptions, replyWaitNs, serialNs } from "../link/timing.ts";
import { MEMORY_BYTES } from "../mcl/program.ts";
import { isRead } from "../operations.ts";
import { Deadlines } from "./deadlines.ts";

/** The waits of a transfer besides those for ACCEPT: from INI to REM by the longest way. */
const FIXED_WAITS = 8;

/** Every wait that the operation can go through, each run to its time-out. */
function boundNs({ line, operation, bytes }: NoteEvent, { options, media }: RunContext<LinkOptions>): Ns {
  const bitRate = media[String(line)]?.bitRate ?? SERIAL_BIT_RATE;
  const waitNs = replyWaitNs(options, bitRate);
  if (line === "k1520-link") return waitNs;
  if (line === "crate-line") return 3 * waitNs;
  const tapeNs = isRead(operation) ? serialNs(tapeLength(MEMORY_BYTES), bitRate) : 0;
  return MAX_TERMINAL_BACKLOG_NS + tapeNs + (FIXED_WAITS + Math.ceil(Number(bytes ?? 0) / MAX_DATA_BYTES)) * waitNs;
}

export const operationEnds: Check<LinkOptions> = {
  name: "operation-ends",
  summary: "Every operation on every link ends within the sum of its time-outs",
  judges: "an operation that ended, or whose time ran out",
  start(context) {
    const deadlines = new Deadlines(context);
    return {
      event(event) {
        deadlines.event(event);
        if (event.type !== "note") return;
        const key = `${event.node} ${event.line}`;
        if (event.what === "operation-ended") deadlines.meet(key);
        if (event.what !== "operation-began") return;
        const message = `${event.operation} on ${event.node}, begun at ${formatClock(event.t)}, has not ended`;
        deadlines.set(key, event.node, boundNs(event, context), message);
      },
    };
  },
};
