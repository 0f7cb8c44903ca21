import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { LIMITS } from "../../../shared/fields/limits.ts";
import { SourceDocument } from "../../../shared/scenario/document.ts";
import { toYaml } from "../../../shared/scenario/scenario.ts";
import { parseYaml } from "../../../shared/scenario/yaml.ts";

const STYLES = [
  (value) => stringify(value),
  (value) => stringify(value, { indentSeq: false }),
  (value) => stringify(value, { collectionStyle: "flow", lineWidth: 30 }),
  (value) => JSON.stringify(value),
  (value) => JSON.stringify(value, null, "\t"),
];

const limitOf = (most) => new Map([["script", { most, noun: "entries" }]]);

test("parsing gives up on a list that is too long, in any style, and never on one that is within its limit", () => {
  const lists = fc.array(fc.jsonValue({ maxDepth: 3 }), { minLength: 3 });
  const property = fc.property(lists, lists, fc.constantFrom(...STYLES), (script, other, style) => {
    const text = style({ before: { script: other }, Script: script, after: other });
    expect(() => parseYaml(text, limitOf(script.length))).not.toThrow();
    expect(() => parseYaml(text, limitOf(script.length - 2))).toThrow("script: has too many entries");
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each(["script: [1, 2, ]", "script:\n  - 1\n  - 2\n  # end\n"])("%j has only two entries", (text) => {
  expect(() => parseYaml(text, limitOf(2))).not.toThrow();
});

test.each(STYLES)("nesting is counted exactly, in style %#", (style) => {
  const nested = (depth) => (depth === 0 ? 1 : depth % 3 ? { a: nested(depth - 1) } : [nested(depth - 1)]);
  expect(new SourceDocument(style(nested(32)), "f").value).toEqual(nested(32));
  expect(() => new SourceDocument(style(nested(33)), "f")).toThrow("nested more than 32");
});

test("too many values are refused before the text is parsed", () => {
  expect(() => parseYaml("-\n".repeat(LIMITS.values + 1), new Map())).toThrow("more than 2000000 values");
});

test("a long script is written in pieces just as it would be whole", () => {
  const script = Array.from({ length: 1001 }, (_, at) => ({ at, text: "a\n\n" }));
  const document = { name: "a\nb\n\n", none: undefined, empty: [], script, bounds: {} };
  expect(toYaml(document)).toBe(stringify(document));
});
