/** Runs the scenario that is given as JSON, and prints what it cost. Start-up and loading are left out. */
import { buildScenario, loadScenario, runScenario } from "multidrop";
import { keepGarbageYoung } from "../dist/shared/process/collector.js";

// As the command line does.
keepGarbageYoung();
const { name, durationNs, ...written } = JSON.parse(process.argv[2]);
const scenario = name ? { ...(await loadScenario(name)), durationNs, bounds: {} } : buildScenario(written);
const startMs = performance.now();
const { frames, metrics, ok } = await runScenario(scenario);
if (!ok) throw new Error("the run failed its checks");
console.log(JSON.stringify({ seconds: (performance.now() - startMs) / 1000, frames, metrics }));
