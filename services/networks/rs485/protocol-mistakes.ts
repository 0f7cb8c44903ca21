/**
 * Nothing checks a module's types when it is loaded. So a protocol's parts are checked here, with a one-line message.
 */
import * as z from "zod";
import { formatPath, suggest } from "../../../shared/fields/problem.ts";
import { FORMAT_PATTERN } from "../../../shared/kernel/character-format.ts";
import { commonMetrics } from "../../../shared/network/common-metrics.ts";
import type { BusContext } from "./bus-frame.ts";
import type { Protocol } from "./protocol.ts";

const must = (what: string) => ({
  error: ({ input }: { input?: unknown }) =>
    input === undefined ? `is missing; it must be ${what}` : `must be ${what}`,
});

/** An object with no fields but these. */
const only = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.strictObject(shape, {
    error(issue) {
      if (issue.code !== "unrecognized_keys") return must("an object").error(issue);
      const [key = ""] = issue.keys;
      return `has the unknown field "${key}"; ${suggest(key, Object.keys(shape))}`;
    },
  });

const NAME = 'a name of small letters, digits, "-" and "_"';
const name = z.string(must(NAME)).regex(/^[a-z0-9][a-z0-9_-]*$/, must(NAME));
const text = z.string(must("text"));
const flag = z.boolean(must("true or false")).optional();
const action = z.custom((value) => typeof value === "function", must("a function"));
const list = <Item extends z.ZodType>(item: Item) => z.array(item, must("a list"));
const byName = <Item extends z.ZodType>(item: Item) => z.record(z.string(), item, must("an object"));
const within = (min: number, max: number, what: string) =>
  z.number(must(what)).refine((value) => value >= min && value <= max, must(what));
const whole = (min: number, max: number) =>
  within(min, max, `a whole number from ${min} to ${max}`).refine(Number.isInteger, "must be a whole number");
const time = within(0, Number.MAX_SAFE_INTEGER, "a time in nanoseconds");

const protocolFields = only({
  kind: text,
  name,
  title: text.optional(),
  summary: text.optional(),
  line: only({
    bitRate: within(1, 1e9, "a number of bits a second").optional(),
    format: text.regex(FORMAT_PATTERN, "must be like 8N1").optional(),
  }).optional(),
  options: z.instanceof(z.ZodObject, must("a z.object({ … })")).optional(),
  nodeTypes: byName(z.looseObject({ boot: action }, must("what defineNode gives"))).optional(),
  standardNodes: action.optional(),
  reader: action.optional(),
  framing: action,
  isWholeFrame: action.optional(),
  settled: action.optional(),
  inTurn: action.optional(),
  pairing: action.optional(),
  decode: action.optional(),
  checks: list(
    only({ name, summary: text, judges: text.optional(), wireOnly: flag, skipped: action.optional(), start: action }),
  ).optional(),
  allowsCollisions: flag,
  weaknesses: byName(text).optional(),
  metrics: only({ summaries: byName(text), start: action }).optional(),
  capture: only({ linkType: whole(0, 0xffff), packet: action.optional(), remark: action.optional() }).optional(),
  answerGapNs: action.optional(),
  warnings: action.optional(),
  faults: list(z.unknown()).optional(),
  exercise: only({
    stormNs: time,
    settleNs: time,
    soakNs: time.optional(),
    workload: action,
    probe: action,
  }).optional(),
  instrument: only({ title: text, panels: action, experiments: action.optional() }).optional(),
});

const ruleFields = only({
  silenceNs: time,
  maxBytes: whole(1, 1_000_000),
  startsWith: whole(0, 255).optional(),
  endsWith: list(whole(0, 255)).min(1, "must have at least one byte").optional(),
  startsWithBreak: flag,
  length: action.optional(),
  holdNs: time.optional(),
});

function refuseUnless(fields: z.ZodType, value: unknown, path: readonly string[]): void {
  const issues = fields.safeParse(value).error?.issues ?? [];
  // A misspelt field is also a missing one, and the misspelling is the more useful thing to report.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (!issue) return;
  const at = formatPath([...path, ...issue.path.map((key) => (typeof key === "number" ? key : String(key)))]);
  throw new TypeError(`the protocol${at && `'s ${at}`} ${issue.message}`);
}

function refuseTwice(what: string, ofBus: readonly string[], own: readonly string[]): void {
  const twice = own.find((each, index) => ofBus.includes(each) || own.indexOf(each) < index);
  if (twice) throw new TypeError(`there is already ${what} named "${twice}"; rename the protocol's`);
}

export function refuseMistakes(protocol: Protocol): void {
  refuseUnless(protocolFields, protocol, []);
  const { nodeTypes = {}, options, checks = [], metrics } = protocol;
  refuseTwice("a node type", ["uart"], Object.keys(nodeTypes));
  refuseTwice("an option", ["protocol"], Object.keys(options?.shape ?? {}));
  refuseTwice("a metric", ["busLoad", ...Object.keys(commonMetrics.summaries)], Object.keys(metrics?.summaries ?? {}));
  refuseTwice(
    "a check",
    ["one-talker"],
    checks.map((check) => check.name),
  );
}

/** The mistakes that show only once there is a scenario to call it with. */
export function refuseMistakesIn(context: BusContext<Record<string, unknown>>, protocol: Protocol): void {
  refuseUnless(ruleFields, protocol.framing(context), ["framing()"]);
  if (protocol.reader) refuseUnless(action, protocol.reader(context), ["reader()"]);
  if (protocol.pairing) refuseUnless(action, protocol.pairing(context), ["pairing()"]);
  if (protocol.answerGapNs) refuseUnless(time, protocol.answerGapNs(context), ["answerGapNs()"]);
  if (protocol.warnings) refuseUnless(list(text), protocol.warnings(context), ["warnings()"]);
}
