import { expect, test } from "vitest";
import { simulate } from "../../support/simulate.ts";
import { PLANTED } from "./planted.ts";

test.each(PLANTED)("$check catches the bug: $bug", ({ check, network, script }) => {
  const scenario = { network: "tieline", duration: "30s", script };
  expect(simulate(scenario, [network]).violations).toContainEqual(expect.objectContaining({ check, known: false }));
  expect(simulate(scenario).violations).toEqual([]);
});

test("four flips in a rectangle pass both parities, which is a known weakness", () => {
  const script = [{ at: "0.3s", fault: "flip", from: "host", bits: [200, 201, 208, 209] }];
  const { violations, summary } = simulate({ network: "tieline", duration: "9s", script });
  expect(violations).toMatchObject([{ check: "delivered-intact", known: true, weakness: "parity-rectangle" }]);
  expect(summary.ok).toBe(true);
});
