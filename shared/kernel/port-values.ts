/** Copies and checks the values that pass through a node's port, as `boundary.ts` does for all others. */
import { refusal, takeBytes, takeSpan } from "./boundary.ts";
import type { IdleTimes, Listening, Reception, SendOptions } from "./step.ts";

export function takeSendOptions({ delayNs, marked, readBack, report }: SendOptions): SendOptions {
  if (delayNs !== undefined && !Number.isFinite(delayNs)) throw refusal("delayNs", "a finite number", delayNs);
  if (marked !== undefined && !(Number.isSafeInteger(marked) && marked >= 0)) {
    throw refusal("marked", "a count of characters", marked);
  }
  return { delayNs, marked, readBack: readBack ? true : undefined, report: report ? true : undefined };
}

function takeAddresses(addresses: Listening["addresses"]): Listening["addresses"] {
  if (addresses === "all") return addresses;
  const list = typeof addresses?.[Symbol.iterator] === "function" ? [...addresses] : undefined;
  if (!list?.every(Number.isFinite)) throw new TypeError(`addresses must be "all" or a list of numbers`);
  return list;
}

function takeIdleTimes({ afterNs, gapNs }: IdleTimes): IdleTimes {
  return {
    afterNs: takeSpan(afterNs, "afterNs", 1),
    gapNs: gapNs === undefined ? undefined : takeSpan(gapNs, "gapNs", 0, afterNs),
  };
}

function takePatterns(patterns: unknown): number[][] {
  if (!Array.isArray(patterns)) throw refusal("patterns", "a list", patterns);
  return patterns.map((pattern) => [...takeBytes(pattern, "a pattern")]);
}

/** Every field but `addresses`, `idle` and `patterns` is a flag. */
export function takeListening(
  current: Listening,
  { addresses, idle, patterns, ...flags }: Partial<Listening>,
): Listening {
  const taken: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(flags)) if (value !== undefined) taken[key] = Boolean(value);
  if (addresses !== undefined) taken.addresses = takeAddresses(addresses);
  if (idle !== undefined) taken.idle = idle ? takeIdleTimes(idle) : false;
  if (patterns !== undefined) taken.patterns = patterns ? takePatterns(patterns) : false;
  return { ...current, ...taken };
}

/**
 * One reception may go to several nodes, so each gets a copy. Every field but `bytes` is a number or a list of indexes.
 */
export function copyReception(reception: Reception): Reception {
  const copy: Reception & Record<string, unknown> = { bytes: new Uint8Array(reception.bytes) };
  for (const key in reception) {
    const indexes = reception[key as keyof Reception];
    if (Array.isArray(indexes)) copy[key] = [...indexes];
    else if (typeof indexes === "number") copy[key] = indexes;
  }
  return copy;
}
