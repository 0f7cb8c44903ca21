/** Runs the scenario that is given as JSON, and prints its CPU time over all threads, and its wall time. Start-up and loading are left out. */
import { buildScenario, loadScenario, runScenario } from "multidrop";
import { disablePretenuring } from "../dist/shared/process/gc.js";

// As the command line does.
disablePretenuring();
const { name, durationNs, ...written } = JSON.parse(process.argv[2]);
const scenario = name ? { ...(await loadScenario(name)), durationNs, bounds: {} } : buildScenario(written);
const [before, startMs] = [process.cpuUsage(), performance.now()];
const { frames, metrics, ok } = await runScenario(scenario);
if (!ok) throw new Error("the run failed its checks");
const { user, system } = process.cpuUsage(before);
console.log(
  JSON.stringify({
    seconds: (user + system) / 1e6,
    wallSeconds: (performance.now() - startMs) / 1000,
    frames,
    metrics,
  }),
);
