/** The report gives no measurements. These put numbers on its formats and on the requirements of section 5. */
import type { FrameEvent, TraceEvent } from "../../../shared/kernel/trace.ts";
import type { Figure } from "../../../shared/network/definition.ts";
import { CRC_BYTES, HEADER_BYTES } from "./link/frame.ts";

const EXPERIMENT = { network: "spn1", duration: "5s" };

/** A save every 15 s for ten minutes, each of other counts. Noise breaks some off, and the disk refuses every fourth. */
const NOISY_SAVES = {
  network: "spn1",
  duration: "10min",
  nodes: { mca: { channels: 64 }, sm1300: {} },
  media: { "sm1300-line": { bitErrorRate: 5e-4 } },
  script: [
    {
      at: "0s",
      every: "15s",
      times: 39,
      node: "mca",
      do: "mcl",
      args: { line: "ACQ 1, 0.1, 1: WAIT EVENT 1: WASPEC 1, 10, TIME / 15" },
    },
    { at: "0.5s", every: "1min", fault: "disk-error", node: "sm1300", for: "14s" },
  ],
};

const longestFrame = (trace: readonly TraceEvent[], medium: string) =>
  Math.max(
    ...trace
      .filter((event): event is FrameEvent => event.type === "frame" && event.medium === medium)
      .map(({ bytes }) => bytes.length / 2),
  );

const notes = (trace: readonly TraceEvent[], what: string) =>
  trace.flatMap((event) => (event.type === "note" && event.what === what ? [event] : []));

function exactly(
  value: number,
  basis: Figure["basis"],
  figure: Pick<Figure, "what" | "unit" | "scenario" | "measure">,
): Figure {
  return { ...figure, source: String(value), agrees: [value, value], basis };
}

export const figures: readonly Figure[] = [
  exactly(4, "constant", {
    what: "Length of a K-1520 packet",
    unit: "bytes",
    scenario: EXPERIMENT,
    measure: (trace) => longestFrame(trace, "k1520-link"),
  }),
  exactly(64, "constant", {
    what: "Length of a common block",
    unit: "REALs",
    scenario: EXPERIMENT,
    measure: (trace) => (longestFrame(trace, "crate-line") - HEADER_BYTES - CRC_BYTES) / 4,
  }),
  exactly(0, "requirement", {
    what: "Saves that hang, of 39 at an error rate of 5e-4 (requirement 2)",
    unit: "operations",
    scenario: NOISY_SAVES,
    measure: (trace) => notes(trace, "operation-began").length - notes(trace, "operation-ended").length,
  }),
  exactly(0, "requirement", {
    what: "Saves wrongly reported as done, of the same 39 (requirements 1 and 3)",
    unit: "operations",
    scenario: NOISY_SAVES,
    measure(trace) {
      const saved = notes(trace, "service-ended").filter(({ ok }) => ok);
      const reported = notes(trace, "operation-ended").filter(({ ok }) => ok);
      return reported.filter(({ content }) => !saved.some((file) => file.content === content)).length;
    },
  }),
  {
    ...exactly(0, "requirement", {
      what: "Saves left in an unknown state when the SM-1300 falls silent after CLR (requirement 2)",
      unit: "operations",
      scenario: {
        network: "spn1",
        duration: "10s",
        nodes: { mca: { channels: 16 }, sm1300: {} },
        script: [
          { at: "0s", node: "mca", do: "mcl", args: { line: 'WRSPEC "LAST"' } },
          { at: "225ms", fault: "drop", medium: "sm1300-line", from: "sm1300", count: 50 },
        ],
      },
      measure: (trace) => trace.filter((event) => event.type === "result" && event.error?.includes("UNKNOWN")).length,
    }),
    disagreement: {
      reason: "The last confirmation of any protocol can be lost, so the controller reports an unknown outcome",
      ours: [1, 1],
    },
  },
];
