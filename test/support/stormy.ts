import { loadScenario } from "../../services/loader/scenarios.ts";
import { writeScenario } from "../../shared/scenario/scenario.ts";

/** The first seconds of a network's standard scenario, with noise and a cut on every medium and a power cut. */
export async function stormyScenario(network) {
  const written = writeScenario(await loadScenario(network));
  const faults = Object.keys(written.media).flatMap((medium) => [
    { at: "1s", fault: "noise", medium, bitErrorRate: 1e-3, for: "8s" },
    { at: "10s", fault: "cut", medium, for: "1s" },
  ]);
  const powerCut = { at: "12s", fault: "power-off", node: Object.keys(written.nodes).at(-1), for: "2s" };
  const script = [...written.script.map(({ expect: _, ...entry }) => entry), ...faults, powerCut];
  return { ...written, duration: "20s", cutShort: true, script, bounds: {} };
}
