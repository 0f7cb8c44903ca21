import type { Figure } from "../../../shared/network/definition.ts";

function blocksPerSweep(aircraft: number, blocks: number): Figure {
  return {
    what: `Blocks a sweep with ${aircraft} aircraft`,
    unit: "blocks",
    source: String(blocks),
    agrees: [blocks, blocks],
    basis: "constant",
    scenario: { network: "tieline", duration: "39s", nodes: { host: { aircraft }, wallops: {} } },
    measure: (_, metrics) => metrics.blocksPerSweep ?? 0,
  };
}

export const figures: readonly Figure[] = [
  {
    what: "Line speed",
    unit: "characters/s",
    source: "600",
    agrees: [599.9, 600.1],
    basis: "constant",
    scenario: { network: "tieline", duration: "1min" },
    measure: (_, metrics) => metrics.charactersPerSecond ?? 0,
  },
  blocksPerSweep(20, 2),
  blocksPerSweep(40, 3),
  {
    what: "Blocks damaged at an error rate of 1e-5",
    unit: "%",
    source: "2.8 (1 bit in 100,000, over 354 characters)",
    // Three standard deviations of a share measured on 5,500 blocks.
    agrees: [2.13, 3.46],
    basis: "arithmetic",
    scenario: { network: "tieline", duration: "2h", media: { line: { bitErrorRate: 1e-5 } } },
    measure: (_, metrics) => 100 * (metrics.damagedBlockShare ?? 0),
  },
  {
    what: "Reads that start within the 406 ms input budget",
    unit: "reads",
    source: "4",
    agrees: [4, 4],
    basis: "predicted",
    disagreement: {
      reason: "Four reads fit only if Wallops answers at once, but Appendix B expects it to take 50 to 150 ms",
      ours: [3, 3],
    },
    scenario: {
      network: "tieline",
      duration: "7s",
      script: [{ at: "4s", every: "1ms", times: 4, fault: "flip", from: "wallops", bits: [100] }],
    },
    measure: (trace) =>
      Number(
        trace.flatMap((event) => (event.type === "note" && event.what === "input-given-up" ? [event.tries] : []))[0],
      ),
  },
];
