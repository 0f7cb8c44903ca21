/** A node that keeps virtual time from moving ends the run with an error, never with a hang. */
import { expect, test } from "vitest";
import {
  buildScenario,
  bus,
  defineNetwork,
  defineNode,
  Simulation,
  SYNCHRONOUS,
  setup,
  z,
} from "../../../services/library/index.ts";

function run(boot) {
  const node = defineNode({
    summary: "",
    settings: z.object({}),
    commands: {},
    machines: [],
    boot(env) {
      boot(env);
      return { commands: {} };
    },
  });
  const network = defineNetwork({
    name: "stall",
    nodeTypes: { node },
    standardNodes: () => ({ a: { type: "node" } }),
    media: () => ({ bus: bus({ framing: SYNCHRONOUS, bitRate: 9600, taps: [{ node: "a", port: "bus" }] }) }),
  });
  new Simulation(buildScenario({}, network)).advance("1s");
}

test("a timer that sets itself again for the same instant", () => {
  const again = (env) => env.after(0, () => again(env));
  expect(() => run(again)).toThrow("timers keep firing without time passing");
});

test("steps that answer one another within one instant", () => {
  const sendNothing = ({ ports: [port] }) => {
    port.onSent = () => port.send(new Uint8Array(), { report: true });
    port.onSent();
  };
  expect(() => run(sendNothing)).toThrow("node a keeps time from passing at 0:00:00.000");
});

test("a machine whose eventless transitions form a loop", () => {
  const loop = setup({}).createMachine({ initial: "a", states: { a: { always: "b" }, b: { always: "a" } } });
  expect(() => run((env) => env.start(loop))).toThrow(/node a crashed .*loop/i);
});
