/** Each frame of each operation is dropped in turn, and damaged in turn. */
import { describe, expect, test } from "vitest";
import { spn1 } from "../../../../services/networks/spn1/network.ts";
import { simulate, withTamperedNode } from "../../../support/simulate.ts";
import { idle, mcl } from "./bench.ts";

const NODES = {
  mca: { channels: 80, program: "10 PRINT 1\n20 PRINT 2", autorun: false },
  sm1300: { files: { "P.MCL": "10 PRINT 7\n", "P.BIN": { hex: "c3 14 01".repeat(100) } } },
};
const FULL_DISK = { ...NODES, sm1300: { diskBytes: 512 }, mca: { channels: 160 } };

const OPERATIONS = [
  { node: "mca", line: 'WRSPEC "S"' },
  { node: "mca", line: "WASPEC 1, 10, 1" },
  { node: "mca", line: 'WRMCL "W"' },
  { node: "mca", line: 'RDMCL "P"' },
  { node: "mca", line: 'LOAD "P"' },
  { node: "mca", line: 'RDMCL "ABSENT"' },
  { node: "mca", line: 'WRSPEC "TOOBIG"', nodes: FULL_DISK },
  { node: "mca", line: "INCRT" },
  { node: "mca", line: "SENDB" },
  { node: "mca", line: "RECVB" },
  { node: "crate", line: "INGON" },
  { node: "crate", line: "AXIS 1, 500, 1: WAIT EVENT 1: PRINT EVENT(1)" },
  { node: "crate", line: "POSIT 1, P" },
  { node: "crate", line: "STAX 1" },
  { node: "crate", line: "GSTOP" },
];

const FAULTS = [
  { harm: "dropped", marked: "dropped", fault: () => ({ fault: "drop" }) },
  { harm: "damaged in its first byte", marked: "damaged", fault: () => ({ fault: "flip", bits: [4] }) },
  {
    harm: "damaged in its last",
    marked: "damaged",
    fault: ({ bytes }) => ({ fault: "flip", bits: [4 * bytes.length - 8] }),
  },
];

/** Leaves a gap after each of a node's transmissions, so that a fault can be aimed between any two. */
const withGaps = (network, type) =>
  withTamperedNode(network, type, (env) => {
    for (const port of env.ports) {
      const send = port.send.bind(port);
      let freeAt = 0;
      port.send = (bytes) => {
        const delayNs = Math.max(0, freeAt - env.now()) + 10;
        freeAt = env.now() + delayNs + port.durationOf(bytes);
        send(bytes, { delayNs });
      };
    }
    return {};
  });
const NETWORK = Object.keys(spn1.nodeTypes).reduce(withGaps, spn1);

describe.each(FAULTS)("with each frame $harm", ({ fault, marked }) => {
  test.each(OPERATIONS)("$line", ({ node, line, nodes = NODES }) => {
    const run = (...faults) => simulate(idle([mcl("0s", node, line), ...faults], nodes), [NETWORK]);
    const outcome = ({ results: [{ ok, value, error }], disks }) => ({ ok, value, error, files: disks.get("sm1300") });
    const clean = run();
    expect(clean.frames.length).toBeGreaterThan(1);
    for (const frame of clean.frames) {
      const { start, medium, from, bytes } = frame;
      const spoilt = run({ at: `${start - 1}ns`, medium, from, ...fault(frame) });
      expect(spoilt.frames.filter((each) => each[marked])).toMatchObject([{ start, bytes }]);
      expect(spoilt.violations.filter(({ weakness }) => weakness !== "unchecked-packet")).toEqual([]);
      for (const end of [node, "sm1300"]) expect(spoilt.snapshot(end).view.mode).not.toBe("protocol");

      // The link level repairs any one fault. The tape and the K-1520's packets do without it.
      const isTape = medium === "sm1300-line" && /^(00|ff)/.test(bytes);
      const isHarmlessLeader = bytes.startsWith("00") && marked === "damaged";
      if (isTape && !isHarmlessLeader) expect(spoilt.results[0].error).toMatch(/^ERROR 42: TAPE ERROR/);
      else if (medium === "k1520-link" && marked === "damaged") expect(spoilt.results[0].t).toBeLessThan(5e9);
      else expect(outcome(spoilt)).toEqual(outcome(clean));
    }
  });
});
