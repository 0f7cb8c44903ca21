/** A metric's name as people read it. A user's network has metrics too, so this goes by the conventions of their names. */
export interface MetricLabel {
  readonly words: string;
  /** Empty for a count or a ratio. */
  readonly unit: string;
}

const TIME_UNITS = new Map([
  ["ns", "ns"],
  ["us", "µs"],
  ["ms", "ms"],
  ["seconds", "s"],
  ["minutes", "min"],
  ["hours", "h"],
]);
const UNITS = new Map([...TIME_UNITS, ["hz", "Hz"], ["percent", "%"]]);
const NAMES_A_TIME = /\b(time|delay|wait|latency|interval|gap|period|duration|jitter|age)$/;

/** An acronym keeps its capitals. */
const wordsOf = (name: string) =>
  name
    .split(/[-_\s]+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .map((word) => (/^[A-Z\d]{2,}$/.test(word) ? word : word.toLowerCase()));

function withPercentile(words: string): string {
  const [, rank, rest] = /^p(\d\d) (.+)$/.exec(words) ?? [];
  if (rank === undefined) return words;
  const ending = /(?<!1)[123]$/.test(rank) ? ["st", "nd", "rd"][Number(rank[1]) - 1] : "th";
  return rank === "50" ? `median ${rest}` : `${rest}, ${rank}${ending} percentile`;
}

/** `p95OrderMs` gives `order time, 95th percentile` in `ms`. Where a name has no unit, its summary may. */
export function metricLabel(name: string, summary = ""): MetricLabel {
  const all = wordsOf(name);
  const last = all.length > 1 ? (all.at(-1) ?? "") : "";
  const named = UNITS.get(last);
  let words = (named ? all.slice(0, -1) : all).join(" ").replace(/ per (second|minute)$/, " a $1");
  if (TIME_UNITS.has(last) && !NAMES_A_TIME.test(words)) words += " time";
  if (/\bshare of (the )?(time|run)\b/.test(summary)) words += ", share of time";
  return { words: withPercentile(words), unit: named ?? (/^Bytes .*a second$/.test(summary) ? "bytes/s" : "") };
}

/** For an axis, a column or a list. */
export const withUnit = ({ words, unit }: MetricLabel) => (unit ? `${words} (${unit})` : words);
