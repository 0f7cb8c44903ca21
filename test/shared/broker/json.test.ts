import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeJson, readPlainJson } from "../../../shared/broker/decode-json.ts";
import { asJson, encodeJson, writePlainJson } from "../../../shared/broker/encode-json.ts";
import { hex } from "../../../shared/broker/messages.ts";
import { parseJson } from "../../../shared/kernel/json.ts";

const RUNS = { seed: 1, numRuns: 3000 };

const nativeText = (value) =>
  JSON.stringify(value, (_, held) => (held instanceof Uint8Array ? Buffer.from(held).toString("hex") : held));

function nestsOf(...leaves) {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(...leaves),
      fc.array(tie("value"), { maxLength: 4 }),
      fc.dictionary(word, tie("value"), { maxKeys: 4, noNullPrototype: true }),
    ),
  })).value;
}

const word = fc.stringMatching(/^[a-z0-9 .-]{0,12}$/);
const plainLeaves = [word, fc.boolean(), fc.nat(), fc.maxSafeNat(), fc.uint8Array()];
const plainValue = nestsOf(...plainLeaves).filter((value) => nativeText(value).length < 1000);

describe("writing", () => {
  test("small plain values need no native serialiser, and come out as it writes them", () => {
    const same = (value) => void expect(writePlainJson(value).toString()).toBe(nativeText(value));
    fc.assert(fc.property(plainValue, same), RUNS);
  });

  test("any other value comes out as the native serialiser writes it", () => {
    const odd = [fc.jsonValue(), fc.double(), fc.string({ unit: "binary" }), fc.date(), fc.string()];
    const oddities = fc.constantFrom(undefined, null, -0, () => {}, new Map(), { toJSON: () => 1 }, Object(1));
    const same = (value) => void expect(encodeJson({ value }).toString()).toBe(nativeText({ value }));
    fc.assert(fc.property(nestsOf(...plainLeaves, ...odd, oddities), same), RUNS);
  });

  test("every length around the limit of a small message comes out whole", () => {
    for (let length = 950; length < 1100; length++) {
      for (const last of [-1.2345678901234567e-6, "x", [[[[]]]], { a: { b: false } }, Uint8Array.of(1, 2)]) {
        const value = ["p".repeat(length), last, { name: last }];
        expect(encodeJson(value).toString()).toBe(nativeText(value));
        expect(decodeJson(encodeJson(value))).toEqual(JSON.parse(nativeText(value)));
      }
    }
  });

  test.each([2, 2000])("a Buffer of %i bytes is hex, like any other bytes", (length) => {
    const message = { bytes: Buffer.alloc(length, 0xab) };
    expect(JSON.parse(encodeJson(message))).toEqual({ bytes: "ab".repeat(length) });
    expect(asJson(message)).toEqual({ bytes: "ab".repeat(length) });
  });

  test("a message outlives the writing of the next", () => {
    const first = encodeJson({ n: 1 });
    encodeJson({ m: 2 });
    expect(first.toString()).toBe('{"n":1}');
  });

  test("a circle is refused", () => {
    const circle = [];
    circle.push(circle);
    expect(() => encodeJson(circle)).toThrow(/circular/);
  });
});

describe("reading", () => {
  const readsNatively = (bytes) => void expect(decodeJson(bytes)).toStrictEqual(parseJson(bytes.toString()));

  test("small plain JSON needs no native parser, and comes out as it reads it", () => {
    const same = (text) => void expect(readPlainJson(Buffer.from(text))).toStrictEqual(JSON.parse(text));
    fc.assert(fc.property(plainValue.map(nativeText), same), RUNS);
  });

  test("any JSON comes out as the native parser reads it", () => {
    const bytes = fc.json({ stringUnit: "binary" }).map((text) => Buffer.from(text));
    fc.assert(fc.property(bytes, readsNatively), RUNS);
  });

  test("JSON with a byte changed, added or lost is read or refused as the native parser would", () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('{}[],:"\\-.e0 ')));
    const damaged = fc.tuple(plainValue, fc.nat(), fc.nat(1), fc.array(byte, { maxLength: 1 }));
    const bytes = damaged.map(([value, place, lost, added]) => {
      const text = [...Buffer.from(nativeText(value))];
      return Buffer.from(text.toSpliced(place % (text.length + 1), lost, ...added));
    });
    fc.assert(fc.property(bytes, readsNatively), { ...RUNS, numRuns: 20_000 });
  });

  test.each([
    "",
    "01",
    "[1,]",
    '{"a":1,}',
    '{"a":1,"a":2}',
    '{"__proto__":{"a":1}}',
    "9007199254740991",
    "123456789012345678901234567890",
    "tru",
    "truefalse",
    `"${"long ".repeat(40)}"`,
  ])("%s is read or refused as the native parser would", (text) => readsNatively(Buffer.from(text)));

  test("the deepest nesting does not exhaust the stack", () => {
    for (const depth of [1024, 100_000]) expect(decodeJson(Buffer.from("[".repeat(depth)))).toBeUndefined();
  });

  test("hex gives back every byte", () => {
    const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
    expect(hex.parse(decodeJson(encodeJson(bytes)))).toStrictEqual(bytes);
  });
});
