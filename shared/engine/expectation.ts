import type * as z from "zod";
import { decimal, duration, flag, hexBytes } from "../fields/fields.ts";
import { definitionOf, unwrap } from "../fields/parse.ts";
import { isRecord } from "../kernel/json.ts";
import { formatDuration, type Ns } from "../kernel/time.ts";
import type { ResultEvent } from "../kernel/trace.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { Expectation } from "../scenario/script.ts";

const anyNumber = decimal(-Number.MAX_VALUE, Number.MAX_VALUE);
const anyBytes = hexBytes();
const anyDuration = duration();
const anyFlag = flag();

function choicesIn(schema: z.core.$ZodType): string[] {
  const definition = definitionOf(unwrap(schema));
  if (definition.type === "enum") return Object.keys(definition.entries);
  if (definition.type === "array") return choicesIn(definition.element);
  if (definition.type === "record") return choicesIn(definition.valueType);
  return definition.type === "object" ? Object.values(definition.shape).flatMap(choicesIn) : [];
}

/** What a scenario may write in any letter case: its names, and the choices of its settings and arguments. */
export function caselessWords({ network, nodes, media }: Scenario): ReadonlySet<string> {
  const schemas = [...new Set(nodes.map(({ type }) => type))].flatMap(({ settings, commands }) => [
    settings,
    ...Object.values(commands).map(({ args }) => args),
  ]);
  const names = [...nodes.map(({ name }) => name), ...Object.keys(media)];
  return new Set([...names, ...[network.options, ...schemas].flatMap(choicesIn)]);
}

/**
 * Reads an expected number. Results are often copied from a frame, as in `00` or `9B`, so such digits are read as hex
 * where nothing else can be meant: they have a hex letter, or just one digit after their zeros. `033` is refused, since
 * it could be octal, decimal or hex.
 */
function numberIn(expected: unknown): number | undefined {
  const asSetting = anyNumber.safeParse(expected).data ?? anyDuration.safeParse(expected).data;
  if (asSetting !== undefined || typeof expected !== "string") return asSetting;
  return /^(0+\d|\d*[a-f][\da-f]*)$/i.test(expected.trim()) ? Number.parseInt(expected, 16) : undefined;
}

/**
 * `1D` is both a byte in hex and a day. Either reading may match, since the two values are too far apart to be
 * confused.
 */
function matchesNumber(expected: unknown, actual: number): boolean {
  return numberIn(expected) === actual || (/^\dd$/i.test(String(expected)) && numberIn(`0x${expected}`) === actual);
}

function matchesText(expected: unknown, actual: string, words: ReadonlySet<string>): boolean {
  if (String(expected) === actual) return true;
  if (words.has(actual) && String(expected).trim().toLowerCase() === actual.toLowerCase()) return true;
  const bytes = anyBytes.safeParse(expected).data;
  if (bytes !== undefined && anyBytes.encode(bytes) === actual) return true;
  const ns = anyDuration.safeParse(expected).data;
  return ns !== undefined && anyDuration.safeParse(actual).data === ns;
}

/** A mapping matches if the fields that it names do. A single value may be written as a setting of its kind may. */
function matches(expected: unknown, actual: unknown, words: ReadonlySet<string>): boolean {
  if (Array.isArray(expected)) {
    if (!Array.isArray(actual) || actual.length !== expected.length) return false;
    return expected.every((item, index) => matches(item, actual[index], words));
  }
  if (isRecord(expected)) {
    if (!isRecord(actual)) return false;
    const fields = new Map(Object.entries(actual).map(([key, value]) => [key.toLowerCase(), value]));
    const fieldOf = (key: string) => (Object.hasOwn(actual, key) ? actual[key] : fields.get(key.toLowerCase()));
    return Object.entries(expected).every(([key, item]) => matches(item, fieldOf(key), words));
  }
  if (typeof actual === "number") return matchesNumber(expected, actual);
  if (typeof actual === "boolean") return anyFlag.safeParse(expected).data === actual;
  if (typeof actual === "string") return matchesText(expected, actual, words);
  return expected === null && (actual ?? null) === null;
}

/**
 * Where the result is a number and the expected text cannot be read as one, gives the reason. It cannot be given when
 * the scenario is loaded, since only the result shows that a number was meant.
 */
function unreadableNumber(expected: unknown, actual: unknown): string | undefined {
  if (typeof actual === "number" && typeof expected === "string" && numberIn(expected) === undefined) {
    return anyNumber.safeParse(expected).error?.issues[0]?.message;
  }
  if (typeof expected !== "object" || typeof actual !== "object") return undefined;
  const fields = new Map(Object.entries(actual ?? {}).map(([key, value]) => [key.toLowerCase(), value]));
  return Object.entries(expected ?? {})
    .map(([key, item]) => unreadableNumber(item, fields.get(key.toLowerCase())))
    .find(Boolean);
}

/** How a result falls short of what the script expected, if it does. */
export function shortfall(
  expected: Expectation,
  result: ResultEvent,
  tookNs: Ns,
  words: ReadonlySet<string>,
): string | undefined {
  const got = result.ok ? `gave ${JSON.stringify(result.value)}` : `failed with "${result.error}"`;
  const shouldSucceed = expected.ok ?? expected.error === undefined;
  if (result.ok !== shouldSucceed) return `${got}, but was expected to ${shouldSucceed ? "succeed" : "fail"}`;
  if (expected.error !== undefined && !result.error?.toLowerCase().includes(expected.error.toLowerCase())) {
    return `${got}, but "${expected.error}" was expected`;
  }
  if (expected.value !== undefined && !matches(expected.value, result.value, words)) {
    const cause = unreadableNumber(expected.value, result.value);
    return `${got}, but ${JSON.stringify(expected.value)} was expected${cause ? ` (${cause})` : ""}`;
  }
  if (expected.within !== undefined && tookNs > expected.within) {
    return `took ${formatDuration(tookNs)}, but was expected within ${formatDuration(expected.within)}`;
  }
  return undefined;
}
