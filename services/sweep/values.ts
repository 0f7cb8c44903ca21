/** The values of a swept field: `A,B,C`, where an item may be a range such as `1..8`, `10ms..50ms:10ms` or `1e-6..1e-3:x10`. */
import { moment } from "../../shared/fields/fields.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatDuration } from "../../shared/kernel/time.ts";

const MAX_VALUES = 10_000;
const AMOUNT = String.raw`[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?\p{L}*`;
const RANGE = new RegExp(String.raw`^(${AMOUNT})\.\.(${AMOUNT})(?::(x?)(${AMOUNT}))?$`, "iu");

/** At the commas that are outside brackets and quotes. As in YAML, a quote within a word is a letter. */
function splitList(text: string): string[] {
  const items: string[] = [];
  let depth = 0;
  let from = 0;
  for (const { 0: token, index } of text.matchAll(/(?<=^|[\s,[{])(?:"(?:\\.|[^"\\])*"|'(?:''|[^'])*')|[[\]{},]/g)) {
    if (token === "[" || token === "{") depth++;
    if (token === "]" || token === "}") depth = Math.max(0, depth - 1);
    if (token !== "," || depth > 0) continue;
    items.push(text.slice(from, index));
    from = index + 1;
  }
  return [...items, text.slice(from)].map((item) => item.trim());
}

export const readDurationNs = (text: string) => moment().safeParse(text).data;

function expand(item: string, refuse: (reason: string) => InputError): string[] {
  const [, first, last = "", times, step] = RANGE.exec(item) ?? [];
  if (first === undefined) return [item];
  const isTime = Number.isNaN(Number(first));
  const read = (text: string) => (isTime ? (readDurationNs(text) ?? Number.NaN) : Number(text));
  if (isTime && step === undefined) throw refuse(`${item} needs a step, like ${item}:${first}`);
  const [from, to, by] = [read(first), read(last), times ? Number(step) : read(step ?? "1")];
  if (![from, to, by].every(Number.isFinite)) throw refuse(`${item} must be all numbers or all durations`);
  if (from > to) throw refuse(`${item} runs backwards; put the smaller end first`);
  if (times ? by <= 1 || from <= 0 : by <= 0) throw refuse(`${item} never gets to its end`);
  const steps = times ? Math.log(to / from) / Math.log(by) : (to - from) / by;
  if (steps >= MAX_VALUES) throw refuse(`${item} has more than ${MAX_VALUES} values; take a larger step`);
  return Array.from({ length: Math.floor(steps + 1e-9) + 1 }, (_, index) => {
    // Without rounding, three steps of 0.1 are not 0.3.
    const exact = times ? from * by ** index : from + by * index;
    const value = Math.abs(exact) < by * 1e-12 && !times ? 0 : Number(exact.toPrecision(14));
    return isTime ? formatDuration(Math.round(value)) : String(value);
  });
}

/** Each as `--set` takes it. */
export function valuesOf(name: string, list: string): string[] {
  const refuse = (reason: string) => new InputError(`--set ${name}: ${reason}`);
  const values = splitList(list).flatMap((item) => expand(item, refuse));
  if (values.includes("")) throw refuse(`a value is missing; write "" for an empty text, or null for the default`);
  const twice = values.toSorted().find((value, index, sorted) => value === sorted[index + 1]);
  if (twice !== undefined) throw refuse(`${twice} is given twice; for more runs of it, raise --seeds`);
  return values;
}
