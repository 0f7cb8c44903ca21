import { LONGEST_RUN_NS, MILLISECOND, type Ns } from "../kernel/time.ts";
import { duration } from "./fields.ts";
import { parseField } from "./parse.ts";

/** Reads a span of real time from a flag or a variable, in the whole milliseconds that timers take. */
export const millisecondsOf = (given: string, name: string, minNs: Ns, maxNs: Ns = LONGEST_RUN_NS) =>
  Math.ceil(parseField(duration(minNs, maxNs), given, [name]) / MILLISECOND);
