import { isRecord } from "../../shared/kernel/json.ts";
import { formatDuration, type Ns } from "../../shared/kernel/time.ts";
import type { ResultEvent } from "../../shared/kernel/trace.ts";
import { decimal, hexBytes } from "../../shared/scenario/fields.ts";
import type { Expectation } from "../../shared/scenario/script.ts";

const anyNumber = decimal(-Number.MAX_VALUE, Number.MAX_VALUE);
const anyBytes = hexBytes();

/** A mapping matches if the fields that it names do. Numbers and bytes may be written in any form. */
function matches(expected: unknown, actual: unknown): boolean {
  if (Array.isArray(expected)) {
    if (!Array.isArray(actual) || actual.length !== expected.length) return false;
    return expected.every((item, index) => matches(item, actual[index]));
  }
  if (isRecord(expected)) {
    if (!isRecord(actual)) return false;
    const fields = new Map(Object.entries(actual).map(([key, value]) => [key.toLowerCase(), value]));
    return Object.entries(expected).every(([key, item]) => matches(item, fields.get(key.toLowerCase())));
  }
  if (typeof actual === "number") return anyNumber.safeParse(expected).data === actual;
  if (typeof actual === "boolean") return String(expected).toLowerCase() === String(actual);
  if (typeof actual !== "string") return expected === null && (actual ?? null) === null;
  const bytes = anyBytes.safeParse(expected).data;
  return String(expected) === actual || (bytes !== undefined && anyBytes.encode(bytes) === actual);
}

/** How a result falls short of what the script expected, if it does. */
export function shortfall(expected: Expectation, result: ResultEvent, tookNs: Ns): string | undefined {
  const got = result.ok ? `gave ${JSON.stringify(result.value)}` : `failed with "${result.error}"`;
  const shouldSucceed = expected.ok ?? expected.error === undefined;
  if (result.ok !== shouldSucceed) return `${got}, but was expected to ${shouldSucceed ? "succeed" : "fail"}`;
  if (expected.error !== undefined && !result.error?.toLowerCase().includes(expected.error.toLowerCase())) {
    return `${got}, but "${expected.error}" was expected`;
  }
  if (expected.value !== undefined && !matches(expected.value, result.value)) {
    return `${got}, but ${JSON.stringify(expected.value)} was expected`;
  }
  if (expected.within !== undefined && tookNs > expected.within) {
    return `took ${formatDuration(tookNs)}, but was expected within ${formatDuration(expected.within)}`;
  }
  return undefined;
}
