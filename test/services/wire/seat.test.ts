import { expect, test } from "vitest";
import { Seat } from "../../../services/wire/seat.ts";

function taken(instance = "first", seat = new Seat()) {
  const { lease } = seat.hello({ instance });
  seat.hello({ instance, lease });
  return { seat, lease };
}

test("a holder is lost by 2.4 s of silence, and is then admitted under a new lease", () => {
  const { seat, lease } = taken();
  expect([seat.passed(2399), seat.lease]).toEqual([false, lease]);
  expect([seat.passed(1), seat.lease, seat.lost]).toEqual([true, undefined, true]);
  expect(seat.hello({ instance: "first", lease })).toMatchObject({
    type: "admitted",
    lease: expect.not.stringMatching(lease),
  });
});

test("a newcomer waits while the holder is silent, and is refused once it speaks", () => {
  const { seat, lease } = taken();
  for (let beat = 0; beat < 5; beat++) expect(seat.hello({ instance: "second" })).toBeUndefined();
  for (let beat = 0; beat < 3; beat++) seat.hello({ instance: "first", lease });
  expect(seat.hello({ instance: "second" })).toMatchObject({ type: "refused" });
});

test("a refused process's goodbye does not unseat the holder", () => {
  const { seat, lease } = taken();
  seat.hello({ instance: "second", leaving: true });
  expect(seat.lease).toBe(lease);
});
