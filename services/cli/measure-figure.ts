import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { Figure, Network } from "../../shared/network/definition.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";

/** Runs a figure's scenario, and sets what it measures beside the source's value. */
export async function measureFigure(network: Network, figure: Figure) {
  const { what, unit, source, basis, agrees, disagreement } = figure;
  const trace: TraceEvent[] = [];
  const { metrics, ok } = await runToEnd(resolveScenario(figure.scenario, [network]), {
    observers: [{ event: (event) => trace.push(event) }],
  });
  const ours = figure.measure(trace, metrics);
  const within = ([low, high]: readonly [number, number]) => ours >= low && ours <= high;
  return {
    network: network.name,
    what,
    unit,
    source,
    ours,
    basis,
    agrees: within(agrees),
    disagreement: disagreement?.reason,
    /** It agrees, or disagrees just as is declared, in a run that passed its checks. */
    asDeclared: ok && (disagreement ? within(disagreement.ours) && !within(agrees) : within(agrees)),
  };
}

export type MeasuredFigure = Awaited<ReturnType<typeof measureFigure>>;
