import { NETWORKS } from "../../services/networks/index.ts";
import { LocalLink } from "../../shared/engine/local-link.ts";
import { Run } from "../../shared/engine/run.ts";
import { Recorder } from "../../shared/record/recorder.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";

/** Runs a scenario, as written or already loaded, to its end in this process. */
export function simulate(written, networks = NETWORKS) {
  const scenario = typeof written.network === "string" ? resolveScenario(written, networks) : written;
  const trace = [];
  const recorder = new Recorder(scenario);
  const link = new LocalLink(scenario);
  const run = new Run(scenario, link, [recorder, { event: (event) => trace.push(event) }]);
  run.advanceNow(scenario.durationNs);
  run.finish();
  const ofType = (type) => trace.filter((event) => event.type === type);
  const summary = recorder.summary(run);
  return {
    trace,
    summary,
    metrics: summary.metrics,
    frames: ofType("frame"),
    results: ofType("result"),
    violations: ofType("violation"),
    notes: (what, node) => ofType("note").filter((note) => note.what === what && (!node || note.node === node)),
    disks: run.disks,
    snapshot: (node) => link.snapshot(node),
  };
}

/** A network whose node of one type sees a tampered environment: the way to plant a bug. */
export function withTamperedNode(network, typeName, tamper) {
  const type = network.nodeTypes[typeName];
  const tampered = { ...type, boot: (env) => type.boot({ ...env, ...tamper(env) }) };
  return { ...network, nodeTypes: { ...network.nodeTypes, [typeName]: tampered } };
}

/** The same with one machine's guards, actions or delays replaced. */
export function withTamperedMachine(network, typeName, machineId, implementations) {
  if (!network.nodeTypes[typeName].machines.some(({ id }) => id === machineId)) throw new Error(`no ${machineId}`);
  return withTamperedNode(network, typeName, (env) => ({
    start: (machine, input, label) =>
      env.start(machine.id === machineId ? machine.provide(implementations) : machine, input, label),
  }));
}
