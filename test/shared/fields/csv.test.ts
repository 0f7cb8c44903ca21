import { describe, expect, test } from "vitest";
import { readCsv } from "../../../shared/fields/csv.ts";
import { numberReader } from "../../../shared/fields/csv-numbers.ts";
import { cacheByText } from "../../../shared/fields/text-cache.ts";

const read = (text) => readCsv(text, (cells) => cells.length > 1).rows.map(({ line, cells }) => [line, ...cells]);

describe("rows", () => {
  test.each([
    ["commas", 'a,b\n1,"2,5"\n'],
    ["semicolons", "a;b\n1;2,5"],
    ["tabs", "a\tb\n1\t2,5\n\n"],
    ["a byte-order mark and CRLF", "\ufeffa;b\r\n1;2,5\r\n"],
    ["CR alone", "a;b\r1;2,5\r"],
    ["spaces round the cells", ' a , b\n1, "2,5" \n'],
  ])("with %s", (_, text) => {
    expect(read(text)).toEqual([
      [1, "a", "b"],
      [2, "1", "2,5"],
    ]);
  });

  test("keep their lines past a sep= line, empty rows and quoted line breaks", () => {
    expect(read('sep=|\na,b|c\n\n||\n"x\r\ny"|3" pipe|z\nlast')).toEqual([
      [2, "a,b", "c"],
      [5, "x y", '3" pipe', "z"],
      [7, "last"],
    ]);
  });

  test("keep their empty cells between tabs", () => {
    expect(read("\ta\t\tb")).toEqual([[1, "", "a", "", "b"]]);
  });

  test("are refused with an open quote, or past a limit", () => {
    expect(() => read('a,b\n1,2\n3,"4\n5,6')).toThrow(/^row 3: a quote/);
    expect(() => read("1,2\n".repeat(100_001))).toThrow("has 100001 lines; the limit is 100000");
    expect(() => read("1,".repeat(1024))).toThrow("row 1: has 1025 columns; the limit is 1024");
  });
});

describe("numbers", () => {
  const number = (cells, delimiter = ";", decimal?) => numberReader(cells, delimiter, decimal)(cells[0], 7);

  test.each([
    [["0,125"], "0.125"],
    [["1.234,5"], "1234.5"],
    [["1,234.5"], "1234.5"],
    [["1.234.567"], "1234567"],
    [["1'234.5"], "1234.5"],
    [["−1 234,5"], "-1234.5"],
    [["1,00E-02"], "1.00E-02"],
    [["1,234", "0,5"], "1.234"],
    [["1,234", "0.5"], "1234"],
    [["1.234", "0,5"], "1234"],
    [["1,2,3"], undefined],
    [[""], undefined],
  ])("the first of %j is %s", (cells, expected) => {
    expect(number(cells)).toBe(expected);
  });

  test("one that could be either is asked about", () => {
    const asked = 'row 7: "1,234" is ambiguous; set decimal: point for 1234, or decimal: comma for 1.234';
    expect(() => number(["1,234"], ",")).toThrow(asked);
    expect(() => number(["1,234", "0,5", "0.5"])).toThrow(asked);
    expect(() => number(["1.234"])).toThrow("ambiguous");
    expect(number(["1.234"], ",")).toBe("1.234");
    expect(number(["1.234"], ",", "comma")).toBe("1234");
    expect(() => number(["0,5"], ";", "point")).toThrow("not a number with a decimal point");
  });
});

test("a text is read once for the same settings, until many others have been", () => {
  const cached = cacheByText<number>();
  let reads = 0;
  const get = (text, settings = {}) => cached(text, settings, () => ++reads);
  expect([get("a"), get("a"), get("a", { x: 1 }), get("b"), get("a")]).toEqual([1, 1, 2, 3, 1]);
  for (let other = 0; other < 512; other++) get(String(other));
  expect(get("a")).toBe(516);
});
