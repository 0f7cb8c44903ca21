import { expect, test } from "vitest";
import { not, setup } from "xstate";
import { statechartOf, transitionLabel } from "../../../shared/network/statechart.ts";

const door = setup({ guards: { locked: () => false }, actions: { ring: () => {} } }).createMachine({
  id: "door",
  initial: "shut",
  on: { knock: { actions: "ring" } },
  states: {
    shut: { on: { push: { guard: not("locked"), target: "open.wide" } } },
    open: { initial: "ajar", after: { 2000000: "shut" }, states: { wide: {}, ajar: {} } },
  },
});

test("a statechart has every state by its path, and every transition with its guard and actions", () => {
  const chart = statechartOf(door);
  const [shut, open] = chart.states;
  expect(chart).toMatchObject({ name: "door", path: "", type: "compound" });
  expect(chart.transitions).toEqual([{ trigger: "knock", actions: ["ring"], targets: [] }]);
  expect(shut).toMatchObject({ initial: true, transitions: [{ targets: ["open.wide"] }] });
  expect(transitionLabel(shut.transitions[0])).toBe("push [not locked]");
  expect(open.transitions).toEqual([{ trigger: "after 2ms", actions: [], targets: ["shut"] }]);
  expect(open.states.map(({ path, initial }) => [path, initial])).toEqual([
    ["open.wide", false],
    ["open.ajar", true],
  ]);
});
