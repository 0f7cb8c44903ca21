import { expect, test } from "vitest";
import { simulate } from "../../../support/simulate.ts";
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

const send = (at, bytes) => ({ at, node: "host", do: "send", args: { bytes } });

test("rubbish from the console is no forgery, and hides no damage", () => {
  const script = [send("3s", "00"), { at: "4.3s", fault: "flip", from: "host", bits: [200, 201, 208, 209] }];
  const { violations } = simulate({ network: "tieline", duration: "6s", script });
  expect(violations).toMatchObject([{ check: "delivered-intact", weakness: "parity-rectangle" }]);
});

test.each([
  ["rubbish from the console", send("3s", "00")],
  ["a forged POLL", send("3s", "16161616 01 70 e0 85 83 68")],
  ["a forged ERROR", { at: "4.4s", fault: "inject", to: "host", bytes: "16161616 01 70 61 15 83 79" }],
  ["a WRITE for another site", { at: "4.4s", fault: "inject", to: "wallops", bytes: "16161616 01 f1 61 91 83 7c" }],
  ["a rectangle in the data of a READ", { at: "3.9s", fault: "flip", from: "wallops", bits: [96, 97, 104, 105] }],
])("%s does not excuse an output block that is delivered twice", (_, bystander) => {
  const script = [bystander, { at: "4.6s", fault: "drop", from: "wallops" }];
  const { violations } = simulate({ network: "tieline", duration: "7s", script }, [PLANTED[0].network]);
  expect(violations.filter(({ check }) => check === "delivered-once")).toMatchObject([{ known: false }]);
});
