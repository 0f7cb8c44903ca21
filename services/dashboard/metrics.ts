/** A lab's figures for Prometheus. Each scrape has a registry of its own, so no series outlives what it measured. */
import { Counter, Gauge, Registry } from "prom-client";
import { SECOND } from "../../shared/kernel/time.ts";
import type { Checkup } from "../../shared/lab/checkup.ts";
import { type NetworkStatus, networkStatus } from "../../shared/lab/control.ts";
import { isStale, networkCauses } from "../../shared/lab/health.ts";
import type { ListedRun } from "../../shared/lab/stored-runs.ts";

type Sample = readonly [value: number | undefined, labels?: Readonly<Record<string, string>>];
type NodeStatus = NetworkStatus["nodes"][number];

const NETWORK_STATES = networkStatus.shape.state.options;
const NODE_STATES = ["on", "off", "absent", "failed"];

const stateOf = ({ state, failure }: NodeStatus) => (failure === undefined ? state : "failed");
const seconds = (ms: number | undefined) => (ms === undefined ? undefined : ms / 1000);

/** As Prometheus names them, a metric that ends in `_total` is a counter. One without a value is left out. */
function addMetric(registry: Registry, name: string, help: string, samples: readonly Sample[]): void {
  const known = samples.flatMap(([value, labels = {}]) => (value === undefined ? [] : { value, labels }));
  if (!known[0]) return;
  const settings = { name: `multidrop_${name}`, help, labelNames: Object.keys(known[0].labels), registers: [registry] };
  const metric = name.endsWith("_total") ? new Counter(settings) : new Gauge(settings);
  for (const { value, labels } of known) metric.inc(labels, value);
}

function metricsOver(registry: Registry, networks: readonly NetworkStatus[]) {
  return (name: string, help: string, read: (status: NetworkStatus) => Sample[]) => {
    const samples = networks.flatMap((status) =>
      read(status).map(([value, labels]): Sample => [value, { network: status.network, ...labels }]),
    );
    addMetric(registry, name, help, samples);
  };
}

function addHealth(registry: Registry, { networks, causes }: Checkup): void {
  const add = metricsOver(registry, networks);
  addMetric(registry, "well", "1 if there is a network, and every one is well", [[Number(causes.length === 0)]]);
  add("network_well", "1 if the network is well", (status) => [[Number(networkCauses(status).length === 0)]]);
  add("network_stale", "1 if its figures cannot be had, and are left out", (status) => [[Number(isStale(status))]]);
  add("network_state", "1 for the state that the network is in", (status) =>
    NETWORK_STATES.map((state) => [Number(state === status.state), { state }]),
  );
}

function addFigures(registry: Registry, live: readonly NetworkStatus[]): void {
  const add = metricsOver(registry, live);
  add("virtual_time_seconds", "The network's clock", ({ t }) => [[t / SECOND]]);
  add("speed_ratio", "The pace asked for, in virtual seconds to a real one", ({ speed }) => [
    [speed === "max" ? Infinity : speed],
  ]);
  add("lag_seconds", "Real time by which the network is behind its pace", ({ lagMs }) => [[seconds(lagMs)]]);
  add("nodes", "Nodes in each state", ({ nodes }) =>
    NODE_STATES.map((state) => [nodes.filter((node) => stateOf(node) === state).length, { state }]),
  );
  add("node_up", "1 unless the node is absent or has failed", ({ nodes }) =>
    nodes.map((node) => [Number(["on", "off"].includes(stateOf(node))), { node: node.name }]),
  );
  add("node_round_trip_seconds", "Running mean of the time from a step to its reply", ({ nodes }) =>
    nodes.map(({ name, state, roundTripMs }) => [
      state === "absent" ? undefined : seconds(roundTripMs),
      { node: name },
    ]),
  );
  add("faults", "Faults in force", ({ faults }) => [[faults.length]]);
  add("frames_total", "Frames since the wire service started", ({ frames }) => [[frames]]);
  add("violations_total", "Violations in the whole run", ({ violations }) => [
    [violations.unknown, { known: "false" }],
    [violations.known, { known: "true" }],
  ]);
  add("commits_total", "Commits stored since the wire service started", ({ commits }) => [[commits]]);
}

/** Samples with the same labels add up. By domain, so that a pair's silent broker does not make the store seem to shrink. */
function addStore(registry: Registry, runs: readonly ListedRun[]): void {
  const labelsOf = ({ network, domain = "" }: ListedRun) => ({ network, domain });
  const sizes = runs.map((run): Sample => [run.bytes, labelsOf(run)]);
  const counts = runs.map((run): Sample => [1, labelsOf(run)]);
  addMetric(registry, "store_bytes", "Size of one copy of the network's runs in JetStream", sizes);
  addMetric(registry, "store_runs", "The network's runs in JetStream", counts);
}

export function registryOf(checkup: Checkup, runs: readonly ListedRun[] = []): Registry {
  const registry = new Registry();
  const live = checkup.networks.filter((status) => !isStale(status));
  addHealth(registry, checkup);
  addFigures(registry, live);
  addStore(registry, runs);
  return registry;
}
