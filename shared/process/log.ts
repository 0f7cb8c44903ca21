import { destination, type Logger, pino } from "pino";

export type Log = Logger;

/** JSON lines on standard error. `MULTIDROP_LOG` names a pino level. */
export function createLog(defaultLevel = "info"): Log {
  const wanted = process.env.MULTIDROP_LOG?.toLowerCase() ?? "";
  const level = wanted === "silent" || wanted in pino.levels.values ? wanted : defaultLevel;
  const options = { level, base: undefined, formatters: { level: (label: string) => ({ level: label }) } };
  return pino({ ...options, timestamp: pino.stdTimeFunctions.isoTime }, destination({ dest: 2, sync: true }));
}
