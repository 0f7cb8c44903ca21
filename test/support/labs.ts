import { join } from "node:path";
import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { Broker } from "../../shared/broker/connection.ts";
import { BrokerLab } from "../../shared/lab/broker-lab.ts";
import { HttpLab } from "../../shared/lab/http-lab.ts";
import { readJson, readJsonLines, startBroker, startMultidrop, tempFolder, until } from "./processes.ts";

export const NOTEBOOK = join(import.meta.dirname, "notebook.yaml");
export const NOTEBOOK_MODULE = join(import.meta.dirname, "notebook.mjs");
export const silent = pino({ level: "silent" });

/** What a test does with a lab of any kind. `run` starts the command line, already pointed at it. */
export function driving(lab, run) {
  const status = (network) => lab.request(network, { type: "status" });
  return {
    lab,
    run,
    status,
    cli: (...args) => run(args).ended,
    do: (network, node, command, args) => lab.request(network, { type: "act", action: { node, do: command, args } }),
    untilStatus: (network, holds) => until(async () => [await status(network)].find(holds)),
    /** Until every node is on and the clock is seen to move. */
    async untilWell(network) {
      const isWell = ({ state, nodes }) => state === "running" && nodes.every((node) => node.state === "on");
      const { t } = await this.untilStatus(network, isWell);
      return this.untilStatus(network, (now) => isWell(now) && now.t > t);
    },
    /** Saves the record so far and holds a replay against it. */
    async saveAndReplay(network) {
      const out = tempFolder();
      expect(await this.cli("save", network, "--out", out, "--module", NOTEBOOK_MODULE)).toMatchObject({ status: 0 });
      await expectReplay(out);
      return { out, summary: readJson(out, "summary.json"), journal: readJsonLines(out, "journal.jsonl") };
    },
  };
}

export async function expectReplay(out) {
  const { stdout, stderr } = await startMultidrop(["replay", out, "--module", NOTEBOOK_MODULE, "--json"]).ended;
  expect(JSON.parse(stdout || JSON.stringify(stderr))).toMatchObject({
    match: true,
    cutOff: false,
    digest: readJson(out, "summary.json").digest,
  });
}

/** All that a node put on the wire in a record, as hex. */
export const hexSentBy = (out, node) =>
  readJsonLines(out, "trace.jsonl")
    .flatMap(({ type, from, bytes }) => (type === "frame" && from === node ? bytes : []))
    .join("");

export const drivingUrl = (url) => driving(new HttpLab(url), (args) => startMultidrop([...args, "--url", url]));

/** Closed when the test ends. */
export async function connectBroker(url) {
  const broker = await Broker.connect(url, { name: "test", log: silent });
  onTestFinished(() => broker.close());
  return broker;
}

export async function drivingBroker(url, environment = {}) {
  const lab = new BrokerLab(
    await Broker.connect(url, { name: "test", log: silent, retryUntil: AbortSignal.timeout(120_000), environment }),
    silent,
  );
  onTestFinished(() => lab.close());
  return driving(lab, (args) => startMultidrop([...args, "--nats", url]));
}

/** `multidrop up` on a free port. */
export const startUp = (...args) => startServing("up", ...args);

/** `up` or `dashboard`. */
export async function startServing(...args) {
  const up = startMultidrop([...args, "--port", "0"]);
  const url = await until(() => up.status !== undefined || /http:\S+/.exec(up.stdout)?.[0]);
  if (url === true) throw new Error(up.stderr);
  return { ...drivingUrl(url), up, url };
}

/** A broker, a wire service and nodes, each a process that a test may kill and start again. */
export async function startProcesses({
  scenario = NOTEBOOK,
  nodes = ["ann", "bob"],
  wireFlags = [],
  jetStream = true,
  brokerFlags = [],
} = {}) {
  const store = tempFolder();
  const flags = [...(jetStream ? ["--jetstream", "--store_dir", store] : []), ...brokerFlags];
  const broker = await startBroker(flags);
  const { url } = broker;
  const startWire = (...more) => startMultidrop(["wire", scenario, "--nats", url, ...wireFlags, ...more]);
  const startNode = (name, file = scenario) => startMultidrop(["node", file, name, "--nats", url]);
  return {
    ...(await drivingBroker(url)),
    url,
    broker,
    store,
    restartBroker: () => startBroker([...flags, "--port", new URL(url).port]),
    wire: startWire(),
    nodes: Object.fromEntries(nodes.map((name) => [name, startNode(name)])),
    startWire,
    startNode,
  };
}
