import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDocument, stringify } from "yaml";
import { toYaml } from "../../../shared/scenario/scenario.ts";
import { findExcess } from "../../../shared/scenario/yaml-size.ts";
import { readYamlTree } from "../../../shared/scenario/yaml-tree.ts";

const STYLES = [
  (value) => stringify(value),
  (value) => stringify(value, { indentSeq: false }),
  (value) => stringify(value, { collectionStyle: "flow", lineWidth: 30 }),
  (value) => JSON.stringify(value),
  (value) => JSON.stringify(value, null, "\t"),
];

const SAMPLE = `%YAML 1.2
---
a: &x [1, "b", { c: d, e }, f: g, ] # one
? h
: - |
    text

  # two
  - k: *x
    l:
  -
long: ${"x".repeat(1100)}
m: {
  n: [[1, 2], [3]],
}
`;

function outcome(text, lexemesAPiece) {
  try {
    // An empty value has no exact place, nor has a mapping whose first key is no name.
    const placed = (_, node) =>
      node?.text === "" || (node?.map && !node.items[0]?.text) ? { ...node, offset: 0 } : node;
    return JSON.stringify(readYamlTree(text, lexemesAPiece), placed);
  } catch (error) {
    return error.name;
  }
}

test("a document reads the same in pieces as whole, and is refused whenever the library refuses it", () => {
  const written = fc.tuple(fc.jsonValue(), fc.constantFrom(...STYLES)).map(([value, style]) => style(value));
  const damaged = fc
    .array(
      fc.tuple(
        fc.oneof(
          fc.nat(110),
          fc.nat(25).map((back) => SAMPLE.length - back),
        ),
        fc.constantFrom(..."{}[]:,-?#\n '", "", "\n".repeat(70)),
      ),
      { maxLength: 2 },
    )
    .map((edits) => edits.reduce((text, [at, put]) => text.slice(0, at) + put + text.slice(at + 1), SAMPLE));
  const property = fc.property(fc.oneof(written, damaged), fc.integer({ min: 1, max: 9 }), (text, lexemesAPiece) => {
    const whole = outcome(text, Infinity);
    expect(whole === "YAMLParseError").toBe(
      parseDocument(text, { uniqueKeys: false, schema: "failsafe" }).errors.length > 0,
    );
    expect(outcome(text, lexemesAPiece)).toBe(whole);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("the count before parsing finds one entry too many in any style, and never refuses less", () => {
  const limitOf = (most) => new Map([["script", { most, noun: "entries" }]]);
  const lists = fc.array(fc.jsonValue({ maxDepth: 3 }), { minLength: 1 });
  const property = fc.property(lists, lists, fc.constantFrom(...STYLES), (script, other, style) => {
    const text = style({ before: { script: other }, Script: script, after: other });
    expect(findExcess(text, limitOf(script.length))).toBeUndefined();
    expect(findExcess(text, limitOf(script.length - 1))?.problem).toContain("script: has too many entries");
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each(STYLES)("nesting is counted exactly, in style %#", (style) => {
  const nested = (depth) => (depth === 0 ? 1 : depth % 3 ? { a: nested(depth - 1) } : [nested(depth - 1)]);
  expect(findExcess(style(nested(32)), new Map())).toBeUndefined();
  expect(findExcess(style(nested(33)), new Map())?.problem).toContain("nested more than 32");
});

test("a long script is written in pieces just as it would be whole", () => {
  const script = Array.from({ length: 1001 }, (_, at) => ({ at, text: "a\n\n" }));
  const document = { name: "a\nb\n\n", none: undefined, empty: [], script, bounds: {} };
  expect(toYaml(document)).toBe(stringify(document));
});
