import { expect, test } from "vitest";
import { renderValue } from "../../../shared/scenario/console.ts";

test.each([
  [null, "OK"],
  [[], "none"],
  [["one", "two"], "one\ntwo"],
  [{ state: "idle", cells: [1.2, 1.3], absent: undefined }, 'state: "idle"\ncells: 1.2 1.3'],
  [
    [
      { name: "A.SPC", bytes: 7 },
      { name: "a\nb", bytes: 1040, old: true },
    ],
    "name   bytes  old\nA.SPC  7\na\\nb   1040   true",
  ],
  [{ axes: [{ axis: 1 }] }, "axes:\n  axis\n  1"],
])("a console prints %j for people to read", (value, text) => {
  expect(renderValue(value)).toBe(text);
});
