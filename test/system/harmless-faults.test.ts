/** A fault that does no harm, or that is long over, must not hide a planted bug or make it pass for a known weakness. */
import { describe, expect, test } from "vitest";
import { HISTORICAL } from "../../services/networks/index.ts";
import { simulate } from "../support/simulate.ts";

const standing = (fault, fields) => ({ at: "0s", fault, ...fields });

/** Each is too small to matter, and all stand at once. */
const slight = (nodes, media) => [
  ...nodes.map((node) => standing("drift", { node, ppm: 1 })),
  ...nodes.map((node) => standing("batch", { node, window: "1us" })),
  ...media.map((medium) => standing("noise", { medium, bitErrorRate: 1e-12 })),
];

/** A new fault every half second, for checks that start afresh at each. */
const restless = (node) => [{ at: "0s", every: "500ms", fault: "drift", node, ppm: 1, for: "1ms" }];

/** Large, but over before anything is sent. */
const past = (node, medium) => [
  standing("batch", { node, window: "1min", for: "1us" }),
  standing("drift", { node, ppm: -400_000, for: "1us" }),
  standing("delay", { medium, from: node, by: "1us" }),
];

const poke = (at, octal) => ({ at, node: "host", do: "poke", args: { word: 4, octal } });

/** By network: a scenario for its planted bugs, and sets of faults. A bystander takes no part in any bug's script. */
const BENCHES = {
  tieline: {
    scenario: { duration: "30s" },
    faults: {
      slight: slight(["host", "wallops"], ["line"]),
      restless: restless("host"),
      "long past": past("host", "line"),
      "a word of the table put right": [poke("0s", "77770252777700000000"), poke("1ms", "00240252014400000000")],
    },
  },
  dcm: {
    scenario: {
      duration: "15s",
      nodes: {
        master: { type: "console" },
        joystick: {},
        display: {},
        motor: {},
        bystander: { type: "slave", address: 9 },
      },
    },
    faults: {
      slight: slight(["master", "joystick", "display", "motor"], ["bus"]),
      restless: restless("master"),
      "long past": past("motor", "bus"),
      "a bystander's": [
        standing("cut", { after: "motor" }),
        standing("echo", { node: "bystander" }),
        standing("delay", { from: "bystander", by: "1s" }),
      ],
    },
  },
  aesl: {
    scenario: {
      duration: "20s",
      nodes: {
        master: { stations: [1, 2] },
        "station-1": { type: "station", address: 1 },
        "station-2": { type: "station", address: 2 },
      },
    },
    faults: {
      slight: [...slight(["master", "station-1"], ["bus"]), ...restless("master")],
      "a bystander's": [standing("cut", { after: "station-1" }), standing("disk-error", { node: "station-2" })],
    },
  },
  colan: {
    scenario: {
      duration: "40s",
      nodes: Object.fromEntries([1, 2, 3, 4, 5].map((address) => [`node-${address}`, { type: "node", address }])),
    },
    faults: {
      slight: slight(["node-1", "node-2", "node-4"], ["bus"]),
      restless: restless("node-1"),
      "long past": past("node-2", "bus"),
      echo: ["node-1", "node-2", "node-4"].map((node) => standing("echo", { node })),
      "a stray byte": [standing("stray", { node: "node-2" })],
      "a bystander's": [
        standing("cut", { medium: "bus", after: "node-4" }),
        standing("unplug", { node: "node-5" }),
        standing("stray", { node: "node-5" }),
        standing("release", { node: "node-5", by: "1ms" }),
        standing("delay", { medium: "bus", from: "node-5", by: "1s" }),
      ],
    },
  },
  spn1: {
    scenario: { duration: "60s" },
    faults: {
      slight: [...slight(["mca", "crate", "sm1300"], ["sm1300-line", "crate-line"]), ...restless("mca")],
      "long past": past("sm1300", "sm1300-line"),
    },
  },
};

const benches = await Promise.all(
  HISTORICAL.map(async ({ name }) => ({
    name,
    bugs: (await import(`../services/networks/${name}/planted.ts`)).PLANTED,
  })),
);

describe.each(benches)("$name", ({ name, bugs }) => {
  const { scenario, faults } = BENCHES[name];

  describe.each(Object.keys(faults))("beside faults: %s", (set) => {
    test.each(bugs)("$check catches: $bug", ({ check, network, script, options, duration = scenario.duration }) => {
      const written = { ...scenario, network: name, options, duration, script: [...faults[set], ...script] };
      expect(simulate(written, [network]).violations).toContainEqual(expect.objectContaining({ check, known: false }));
    });

    test("honest nodes pass", () => {
      const { script, options } = bugs[0];
      expect(simulate({ ...scenario, network: name, options, script: [...faults[set], ...script] }).violations).toEqual(
        [],
      );
    });
  });
});
