/** Three hosts, each running its generated bundle. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { fitSettings } from "../../../shared/broker/local-server.ts";
import { readEnv } from "../../support/bundles.ts";
import { expectReplay, NOTEBOOK, NOTEBOOK_MODULE } from "../../support/labs.ts";
import { createHosts } from "../../support/namespaces.ts";
import { multidrop, readJson, readJsonLines, tempFile, tempFolder, until } from "../../support/processes.ts";

const PLAN = {
  hosts: {
    alpha: { address: "192.0.2.1", runs: ["notebook/wire"] },
    beta: { address: "192.0.2.2", runs: ["ann"] },
    gamma: { address: "192.0.2.3", runs: ["bob"] },
  },
};

/** Does what Compose would, with the paths and the broker's name as they are outside a container. */
function runBundle(host, folder) {
  const { services } = parse(readFileSync(join(folder, "docker-compose.yml"), "utf8"), { merge: true });
  fitSettings(join(folder, "nats.conf"));
  const startBroker = () => host.start("nats-server", ["--config", "nats.conf"], { cwd: folder });
  const envOf = ({ environment, env_file }) => ({
    ...readEnv(folder, env_file[0]),
    NATS_URL: environment.NATS_URL.replace("//nats:", "//127.0.0.1:"),
    NATS_CA: join(folder, "tls/ca.pem"),
  });
  const ours = Object.entries(services).filter(([name]) => name.startsWith("notebook"));
  const [[, service]] = ours;
  const args = service.command.map((word) => word.replace(/^\/scenarios/, join(folder, "scenarios")));
  return {
    ...host,
    broker: startBroker(),
    startBroker,
    env: envOf(service),
    process: host.startMultidrop(args, { env: envOf(service) }),
  };
}

async function startLab() {
  const bundles = join(tempFolder(), "bundles");
  expect(await multidrop("compose", NOTEBOOK, "--plan", tempFile("plan.json", PLAN), "--out", bundles)).toMatchObject({
    status: 0,
  });
  const made = await createHosts(Object.values(PLAN.hosts).map(({ address }) => address));
  const hosts = Object.keys(PLAN.hosts).map((name, index) => runBundle(made[index], join(bundles, name)));
  const operator = { cwd: join(bundles, "operator"), env: readEnv(bundles, "operator", "operator.env") };
  const cli = (args, options = operator) => hosts[0].startMultidrop(args, options).ended;
  const untilStatus = (holds) =>
    until(async () => JSON.parse((await cli(["status", "--json"])).stdout).networks.find(holds));
  const untilWell = (afterNs = 0) =>
    untilStatus(
      ({ state, nodes, t }) => state === "running" && t > afterNs && nodes.every((node) => node.state === "on"),
    );
  async function save() {
    const out = tempFolder();
    expect(await cli(["save", "notebook", "--out", out, "--module", NOTEBOOK_MODULE])).toMatchObject({ status: 0 });
    await expectReplay(out);
    return out;
  }
  await untilWell();
  return { bundles, hosts, operator, cli, untilStatus, untilWell, save };
}

test("a lab on three hosts survives the loss of a broker and a partition, and keeps its secrets", async () => {
  const { bundles, hosts, operator, cli, untilStatus, untilWell, save } = await startLab();
  const [, beta, gamma] = hosts;

  await beta.broker.stop("SIGKILL");
  const { t } = await untilWell();
  await untilWell(t + 5e9);
  const undisturbed = await save();
  const { durationNs, digest } = readJson(undisturbed, "summary.json");
  expect(readJsonLines(undisturbed, "journal.jsonl")).toEqual([]);
  expect((await multidrop("run", NOTEBOOK, "--for", `${durationNs}ns`)).stdout).toContain(digest);
  const returned = beta.startBroker();
  await until(() => returned.stderr.includes("Route connection created"));

  expect(await cli(["do", "notebook/bob", "write", "kept"])).toMatchObject({ status: 0 });
  gamma.partition();
  const { frames } = await untilStatus(({ waitingFor }) => waitingFor.includes("node bob"));
  await untilStatus((status) => status.frames > frames + 5);
  gamma.heal();
  await untilWell();
  // The broker that comes back may force an election after the nodes are well, and no command is confirmed during one.
  const read = await until(async () => {
    const ended = await cli(["do", "notebook/bob", "read"]);
    return !ended.stderr.includes("the stream has no leader") && ended;
  });
  expect(read).toEqual({ status: 0, stdout: "kept\n", stderr: "" });
  const record = await save();
  expect(
    readJsonLines(record, "journal.jsonl")
      .filter(({ node }) => node === "bob")
      .map(({ type }) => type)
      .slice(0, 2),
  ).toEqual(["lost", "returned"]);

  const anonymous = { ...operator, env: { ...operator.env, NATS_USER: undefined, NATS_PASSWORD: undefined } };
  expect(await cli(["status"], anonymous)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("refused our credentials"),
  });
  const asAnn = { env: { ...beta.env, NATS_URL: operator.env.NATS_URL } };
  expect(await cli(["fault", "power-off", "notebook/bob"], asAnn)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("Permissions Violation"),
  });
  const impostor = beta.startMultidrop(["node", NOTEBOOK, "bob"], asAnn);
  expect(await impostor.ended).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/Permissions Violation for \w+ to "multidrop.notebook.node.bob/),
  });
  expect((await untilWell()).faults).toEqual([]);

  const written = [record, join(bundles, "alpha")].flatMap((folder) =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && !entry.name.endsWith(".env"))
      .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8")),
  );
  const everything = [
    ...written,
    ...hosts.flatMap((host) => [host.broker.stderr, host.process.stderr]),
    impostor.stderr,
  ].join();
  for (const { env } of [...hosts, operator]) expect(everything).not.toContain(env.NATS_PASSWORD);
});
