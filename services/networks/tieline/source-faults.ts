import { defineFault } from "../../../shared/faults/define.ts";
import { inMilliseconds } from "../../../shared/faults/sizes.ts";
import { SOURCE_NAMES, type Source } from "./blocks.ts";
import { SWEEP_NS } from "./flight.ts";
import { SOURCES } from "./sources.ts";

const SUMMARIES: Readonly<Record<Source, string>> = {
  hw316: "The HW 316 stops giving the 737's position, ground speed and heading",
  tds: "The TDS stops giving the 737's airspeed, velocity and bank angle",
  adage: "The Adage neither passes on controller messages nor echoes them",
};

export const faultOf = <Name extends Source>(source: Name) => `${source}-down` as const;

/**
 * Each source has its own kind of fault, because a node takes only the oldest fault of a kind and two sources may be
 * down at once.
 */
export const sourceFaults = SOURCE_NAMES.map((source) =>
  defineFault({
    name: faultOf(source),
    summary: `${SUMMARIES[source]}; count is in sweeps`,
    target: "node",
    span: "taken",
    nodeTypes: ["wallops"],
    draw: ({ spread }) => ({ for: inMilliseconds(spread(SWEEP_NS, 8 * SWEEP_NS)) }),
    buttons: [{ label: `Fail the ${SOURCES[source].title}`, fields: () => ({ count: 3 }) }],
  }),
);
